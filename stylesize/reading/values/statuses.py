"""What a line's status says became of it."""

import re

from stylesize.reading.headers import words

CANCELLED, RETURNED, MOVED, PART_REFUNDED = "cancelled", "returns", "stock movements", "partly refunded"
NO_SALE = (CANCELLED, RETURNED, MOVED)  # of two statuses on one line, the earlier counts

_CANCEL = r"\b(cancel\w*|void\w*|storn\w*|(ge)?annul\w*|anulad\w*|anulowan\w*|iptal|(di)?batal\w*)"
_RETURN = (
    r"\b(refund(s|ed)?|return(s|ed|ing)?|rto|rts|undeliver\w+|restocked|geretourneerd|iade|zwrot\w*|"
    r"credit (note|memo)|retour(e|en|ne|nee|niert)?|"
    r"(ruck)?erstatt\w+|gutschrift|rembours\w+|devolu\w+|devuelt\w+|devolvid\w+|reembols\w+|res[oi]|rimbors\w+)\b"
)
_NEVER_PAID = r"\b(declin\w*|failed|rejected|fraud\w*|abandoned|quotation|quote|draft)\b"
_MOVEMENT = r"(stock |inventory )?(transfer|adjustment|write ?off|stock ?take|goods receipt)( in| out)?"
_EITHER = f"(?:{_CANCEL}|{_RETURN})"
_DENIED = rf"\b(not|no|non|never|nicht|kein\w*|nao|sin|sans|pas|without) (yet |been )?{_EITHER}"
_UNDONE = (
    rf"{_EITHER} (request(ed)?$|(request )?(rejected|declined|denied|refused|withdrawn|cancel+ed|failed)|"
    r"window|period|customer|eligible)"
)
_PART = r"\b(part(ial|ially|ly)?|teil\w*|parcial\w*|partiel\w*|parzial\w*)\b"
_SALE = (
    r"\b(sales?|sold|ship\w+|complete\w*|paid|payment|deliver\w+|fulfil\w+|invoice\w*|order|purchase|"
    r"dispatched|transit|success\w*|entreg\w+|enviad\w+|conclu\w+|livree?|expediee?|geliefert|versendet|"
    r"abgeschlossen|consegnato|spedito)\b"
)
_NO = r"|0+( 0+)?|no|n|false|f|none|null|nan|nat|n a|na|nein|non|nao"
_FLAG_WORDS = r"(is|was|order|line|item|date|at|on|flag|yn|y n|am|le)"


def outcome(status: str) -> str:
    """One of `NO_SALE`, `PART_REFUNDED`, or empty for a sale."""
    text = re.sub(_UNDONE, "", re.sub(_DENIED, "", words(status)))
    if re.search(_EITHER, text) and re.search(_PART, text):
        return PART_REFUNDED
    if re.search(_CANCEL, text):
        return CANCELLED
    if re.search(rf"{_RETURN}|\brejected by (buyer|customer)", text):
        return RETURNED
    if re.search(_NEVER_PAID, text):
        return CANCELLED
    return MOVED if re.fullmatch(_MOVEMENT, text) else ""


def says_sale(status: str) -> bool:
    return not outcome(status) and re.search(_SALE, words(status)) is not None


def is_bare_status(text: str) -> bool:
    """'Cancelled by buyer', and not a remark that mentions a cancellation."""
    return (
        len(words(text).split()) <= 4 and re.match(f"(order )?({_EITHER}|{_SALE})", words(text)) is not None
    )


def flagged_by(header: str) -> str:
    """The outcome that a column such as 'Cancelled at' or 'Is returned' marks. Empty for other headers."""
    bare = re.sub(rf"\b{_FLAG_WORDS}\b", "", words(header)).strip()
    return outcome(bare) if re.fullmatch(_EITHER, bare) else ""


def outcome_under(header: str, cell: str) -> str:
    """Under a flag's header, a yes or a date marks the line."""
    flag = flagged_by(header)
    if not flag or re.search(_EITHER, words(cell)):
        return outcome(cell)
    return "" if re.fullmatch(_NO, words(cell)) else flag
