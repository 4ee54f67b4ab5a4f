"""What a size label means."""

import calendar
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

NO_SIZE, ONE_SIZE, OPAQUE = "none", "one size", "opaque"
_LONGEST_LABEL = 80


@dataclass(frozen=True)
class Size:
    """`key` is equal for spellings of one size. Ranks compare within a `scale`.

    A pair such as S/M covers `rank` to `top`. `lane` is the second dimension: a cup, width or length.
    """

    key: str
    scale: str
    rank: float = 0.0
    top: float | None = None
    lane: str = ""
    repaired: bool = False

    @property
    def has_order(self) -> bool:
        return self.scale not in (NO_SIZE, ONE_SIZE, OPAQUE)


@dataclass(frozen=True)
class _Context:
    """What the other labels say about those with two meanings."""

    plus_sizes: bool = False  # 1X is there, so 2X is not XXL
    widths: bool = False  # 8W is there, so 8M is not eight months
    child_shoes: bool = False  # 13C is there, so 1Y is not one year
    inseams: bool = False  # 32/30 is there, so 32/34 is not a pair
    girls: bool = False  # 6 or 7 is there and 5X is not, so 6X is not 6XL
    cups: bool = False  # 34/C is there, so 34/B is not a shoe's width
    romance: bool = False  # P or G is there and S and L are not, so M lies between those
    double_g: bool = False  # GG is there, so XG comes after it
    romance_letters: bool = False  # several of P, M and G are there, so they are sizes


_NUMBER = r"\d{1,3}(?:[.,]\d{1,3})?(?: [12]/[23])?"
_NO_SIZE = re.compile(
    r"|-+|\?+|DEFAULT( TITLE)?|N/?A|NAN|NULL|NONE|-?INF(INITY)?|#[A-Z/0]+[!?]?|NO SIZE|\(BLANK\)"
)
_ONE_SIZE = re.compile(
    r"ONE ?-?SIZE( FITS (ALL|MOST))?|O/?S|OSF[AM]|FREE( ?SIZE)?|T\.?U|UNI|EINHEITSGR(O|OE)SSE"
    r"|TAILLE UNIQUE|(TALLA |TAGLIA |TAMANHO )?UNIC[AO]"
)
_PREFIX = re.compile(r"^(SIZE|SZ|GROSSE|GR(?!ANDE)|TAILLE|TALLA|TAGLIA|TAMANHO)[ :./-]*(?=\w)")
_SYSTEMS = {
    **{name: name for name in ("UK", "US", "EU", "FR", "IT", "DE", "AU", "JP")},
    "USA": "US",
    "EUR": "EU",
    "EUROPEAN": "EU",
    "FRENCH": "FR",
    "ITALIAN": "IT",
    "GERMAN": "DE",
    **{name + ending: name for name in ("MEN", "WOMEN", "KID") for ending in ("", "S", "'S")},
    "YOUTH": "YOUTH",
    "CM": "CM",
    "MM": "MM",
    "IN": "IN",
}
_SYSTEM = "|".join(sorted(_SYSTEMS, key=len, reverse=True))
_LANES = {
    "TALL": "T",
    "PETITE": "P",
    "LONG": "L",
    "SHORT": "S",
    "REGULAR": "R",
    "REG": "R",
    "WIDE": "W",
    "NARROW": "N",
    "MEDIUM": "M",
    "MID WIDE": "MW",
    "EXTRA WIDE": "XW",
    "2E": "EE",
    "X-WIDE": "XW",
    "STANDARD": "R",
}
_LANE = "|".join(_LANES) + "|[TPLSRWNMBD]|XW|WW|E{1,4}|4E"
_WORDS = {"EXTRA": "X", "SMALL": "S", "MEDIUM": "M", "MED": "M", "LARGE": "L", "LRG": "L", "LG": "L"}
_WORDS |= {"SM": "S", "MD": "M"}
# Portuguese, Spanish and Canadian French letters, by their steps from M.
_ROMANCE = {
    label: rank
    for rank, labels in {
        -3: "PPP XPP XXP XXCH EECH 2XCH TTP",
        -2: "PP XP EP XCH ECH TP EXTRACHICO EXTRACHICA EXTRAPEQUENO EXTRAPEQUENA",
        -1: "P CH CHICO CHICA PEQUENO PEQUENA",
        0: "MEDIANO MEDIANA MEDIO MEDIA",
        1: "G GDE GRANDE",
        2: "GG XG EG TG EXG EXTRAGRANDE",
        3: "GGG XGG EGG XXG EEG 2XG TTG 2TG",
        4: "XXGG XXXG EEEG 3XG 3TG",
        5: "4XG 4TG",
    }.items()
    for label in labels.split()
}
_MONTHS = {name.upper(): number for number, name in enumerate(calendar.month_abbr) if name}
_MONTH_UNIT = r"M|MOS?|MTHS?|MONTHS?|MOIS|MONATE?|MESES|MESI"
_YEAR_UNIT = r"Y|YRS?|YEARS?|A|ANS?|J|JAHRE?|ANOS?|ANNI"


def parse_size(label: str) -> Size:
    """One label on its own. Prefer `parse_sizes`, where the other labels settle double meanings."""
    return _parse(_cleaned(label), _Context())


def parse_sizes(labels: Iterable[str]) -> dict[str, Size]:
    """What each label means. They are read together, since some are sizes only beside others."""
    cleaned = {label: _cleaned(label) for label in labels}
    context = _context(set(cleaned.values()))
    return {label: _parse(text, context) for label, text in cleaned.items()}


def is_romance_letter(label: str) -> bool:
    """P, G, CH and the like, which are sizes only beside others of their kind."""
    return _cleaned(label).replace(" ", "") in _ROMANCE


def spellings(labels: Iterable[str]) -> dict[str, str]:
    """For each label, the one spelling that its size is shown in: the file's own where possible."""
    sizes = parse_sizes(labels)
    by_key = defaultdict(list)
    for label, size in sizes.items():
        by_key[size.key].append(_tidied(label, size))
    shown = {key: min(names, key=lambda n: (n != key, len(n), n)) for key, names in by_key.items()}
    return {label: shown[size.key] for label, size in sizes.items()}


def _tidied(label: str, size: Size) -> str:
    text = " ".join(label.split())
    is_decimal = re.fullmatch(r"[\d.,]+([eE][+-]?\d+)?", text) and re.fullmatch(r"[\d.]+", size.key)
    is_lower_case = text.upper() == size.key and "(" not in text
    return size.key if size.has_order and (is_decimal or size.repaired or is_lower_case) else text


def _cleaned(label: str) -> str:
    text = re.sub(r"(?<=\d)(?=[½⅓⅔])", " ", label)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = text.upper().translate(str.maketrans("⁄–—×’_", "/--X' "))
    return " ".join(text.split()).rstrip(". ")


def _context(texts: set[str]) -> _Context:
    def seen(pattern: str) -> bool:
        return any(re.fullmatch(pattern, text) for text in texts)

    pairs = {(m[1], m[2]) for text in texts if (m := re.fullmatch(r"([2-5]\d) ?[/-] ?([23]\d)", text))}
    romance = {_ROMANCE[bare] for text in texts if (bare := text.replace(" ", "")) in _ROMANCE}
    has_english = seen("X*[SL]|SMALL|LARGE")
    is_romance = len(romance) > 1 or (len(romance) == 1 and "M" in texts and not has_english)
    return _Context(
        girls=seen("[567]") and not seen("[45]X"),
        cups=seen(r"\d{2,3} ?[/-] ?(AA?|C|DDD?|[F-K])"),
        romance=is_romance and not has_english,
        double_g="GG" in texts,
        romance_letters=is_romance,
        plus_sizes=seen("[01]X"),
        widths=seen(r"\d\d?(\.5)? ?[WN]|\d\d?\.5 ?M"),
        child_shoes=seen(r"(\d|1[0-3])(\.5)? ?[CK]"),
        inseams=any(b <= a for a, b in pairs) or len({a for a, _ in pairs}) < len(pairs),
    )


def _parse(text: str, context: _Context) -> Size:
    if _NO_SIZE.fullmatch(text):
        return Size("", NO_SIZE)
    if _ONE_SIZE.fullmatch(text):
        return Size("One size", ONE_SIZE)
    if len(text) > _LONGEST_LABEL:
        return Size(text, OPAQUE)
    bare = _PREFIX.sub("", text)
    return _plain(bare, context) or _qualified(bare, context) or Size(text, OPAQUE)


def _plain(text: str, context: _Context) -> Size | None:
    letters = _girls, _romance_letter, _letter, _youth_letter
    for reader in (_number, *letters, _two_numbers, _child_shoe, _age, _bra, _in_system, _in_lane, _date):
        if size := reader(text, context):
            return size
    return None


def _value(text: str) -> float:
    whole, _, fraction = text.replace(",", ".").partition(" ")
    return round(float(whole) + (int(fraction[0]) / int(fraction[2]) if fraction else 0), 2)


def _number(text: str, _: _Context) -> Size | None:
    if re.fullmatch("00+", text):
        return Size(text, "number", -2.0 * (len(text) - 1))
    if re.fullmatch(r"\d(\.\d+)?E\+?0{0,2}[012]", text) and not re.fullmatch(r"\dE\d", text):
        text = f"{float(text):g}"
    if not re.fullmatch(_NUMBER, text):
        return None
    # Only thirds are rounded: 7.121 and 7.124 are different labels.
    value = _value(text) if "/" in text else float(text.replace(",", "."))
    return Size(f"{value:g}", "number", value)


def _letter_rank(text: str) -> int | None:
    short = re.sub("|".join(_WORDS), lambda m: _WORDS[m[0]], text)
    match = re.fullmatch(r"(?:([1-9]|1[0-2])X|(X*))([SL])|M", re.sub("[ -]", "", short))
    if not match or re.fullmatch("S[ -]M", text):
        return None
    if not match[3]:
        return 0
    return (1 + (int(match[1]) if match[1] else len(match[2]))) * (1 if match[3] == "L" else -1)


def _letter_name(rank: int) -> str:
    if not rank:
        return "M"
    extras = abs(rank) - 1
    return ("X" * extras if extras < 3 else f"{extras}X") + ("L" if rank > 0 else "S")


def _letter(text: str, context: _Context) -> Size | None:
    if re.fullmatch(r"\dX", text):
        if context.plus_sizes or text < "2":
            return Size(text, "letter", 20 + int(text[0]))
        text += "L"
    if (rank := _letter_rank(text)) is not None:
        return Size(_letter_name(rank), "letter", rank)
    if text in ("P/S", "PETITE/SMALL"):
        return Size("P/S", "letter", -2, -1)
    for joint in re.finditer("[/-]", text):
        low, high = _letter_rank(text[: joint.start()]), _letter_rank(text[joint.end() :])
        if low is not None and high is not None and 0 < high - low <= 2:
            return Size(f"{_letter_name(low)}/{_letter_name(high)}", "letter", low, high)
    return None


def _girls(text: str, context: _Context) -> Size | None:
    """6X lies between 6 and 7."""
    if context.girls and text in ("6X", "7X"):
        return Size(text, "number", int(text[0]) + 0.5)
    if re.fullmatch("6 ?[/-] ?6X", text):
        return Size("6-6X", "number", 6, 6.5)
    return Size("6X-7", "number", 6.5, 7) if re.fullmatch("6X ?[/-] ?7", text) else None


def _romance_letter(text: str, context: _Context) -> Size | None:
    bare = text.replace(" ", "")
    if context.romance and text == "M":
        return Size("M", "romance letter", 0)
    if not context.romance_letters:
        return None
    if re.fullmatch("G[1-6]", text):  # Brazil's plus sizes
        return Size(text, "romance letter", 10 + int(text[1]))
    if bare not in _ROMANCE:
        return None
    is_after_gg = context.double_g and _ROMANCE[bare] >= 2 and "GG" not in bare
    key = text.title() if len(text) > 4 else text  # a word keeps the file's own spelling
    return Size(key, "romance letter", _ROMANCE[bare] + 0.5 * is_after_gg)


def _youth_letter(text: str, _: _Context) -> Size | None:
    match = re.fullmatch(r"Y(?:TH)?[ -]?(.+)|(.+?)[ -]YOUTH", text)
    if not match or (rank := _letter_rank(match[1] or match[2])) is None:
        return None
    return Size(f"YOUTH {_letter_name(rank)}", "letter YOUTH", rank)


def _two_numbers(text: str, context: _Context) -> Size | None:
    if match := re.fullmatch(r"(\d\d?|[2-6]?X*[SML]) ?[X/] ?L?(2[6-9]|3[0-8])", text):
        size = _number(match[1], context) or _letter(match[1], context)
        if size and size.rank < (20 if "X" in text else 17):  # a dress size or a letter, and its inseam
            return replace(size, key=f"{size.key}x{match[2]}", lane=match[2])
    match = re.fullmatch(r"W? ?(\d\d) ?W? ?[X/ -]? ?L? ?(\d\d) ?L?", text)
    if match and (re.search("[WXL]", text) or (context.inseams and not text.isdigit())):
        waist, length = int(match[1]), int(match[2])
        if 20 <= waist <= 70 and 24 <= length <= 40:
            return Size(f"{waist}x{length}", "waist", waist, lane=str(length))
    if match := re.fullmatch(r"W ?([2-6]\d)", text):
        return Size(f"W{match[1]}", "waist", int(match[1]))
    if match := re.fullmatch(rf"({_NUMBER}) ?[/-] ?({_NUMBER})", text):
        low, high = _value(match[1]), _value(match[2])
        if low < high:
            return Size(f"{low:g}-{high:g}", "number", low, high)
    return None


def _child_shoe(text: str, context: _Context) -> Size | None:
    match = re.fullmatch(r"((?:\d|1[0-3])(?:[.,]5)?) ?([CKY])", text)
    if not match or (match[2] == "Y" and not context.child_shoes):
        return None
    value, is_youth = _value(match[1]), match[2] == "Y"
    return Size(f"{value:g}{'Y' if is_youth else 'C'}", "child shoe", value + 13 * is_youth)


def _age(text: str, context: _Context) -> Size | None:
    if text in ("NB", "NEWBORN", "NEW BORN", "PREEMIE"):
        return Size("PREEMIE", "age", -2) if text == "PREEMIE" else Size("NB", "age", -1)
    unit = f"{_MONTH_UNIT}|{_YEAR_UNIT}|T"
    match = re.fullmatch(rf"(\d\d?(?:\.5)?)(?: ?({unit})? ?(?:[/-]|TO) ?(\d\d?))? ?({unit})", text)
    if not match or (context.widths and match[4] == "M" and not match[3]):
        return None
    mark = "M" if re.fullmatch(_MONTH_UNIT, match[4]) else "T" if match[4] == "T" else "Y"
    months = 1 if mark == "M" else 12
    low, high = float(match[1]), float(match[3] or match[1])
    if high < low or high * months > 12 * (6 if mark == "T" else 18):
        return None
    ages = f"{low:g}-{high:g}" if match[3] else f"{low:g}"
    # A toddler's 2T is cut larger than 24 months.
    return Size(ages + mark, "age", (low + high) / 2 * months + (mark != "M") / 2)


def _bra(text: str, context: _Context) -> Size | None:
    match = re.fullmatch(r"(\d{2,3}) ?([/-]?) ?(AA|DDD?|FF|GG|HH|[A-K])", text)
    if not match or int(match[1]) < 26 or (match[2] and match[3] in "BDE" and not context.cups):
        return None
    return Size(match[1] + match[3], "bra", int(match[1]), lane=match[3])


def _in_system(text: str, context: _Context) -> Size | None:
    if match := re.fullmatch(rf"({_SYSTEM})[ -]?(?:SIZE )?(.+)", text):
        system, rest = _SYSTEMS[match[1]], match[2]
    elif match := re.fullmatch(rf"(.*\d) ?({_SYSTEM})", text):
        system, rest = _SYSTEMS[match[2]], match[1]
    elif match := re.fullmatch(rf"({_NUMBER}) ?({_LANE})(?:\([MWN]\))? (US|UK|EU)", text):  # 10 D(M) US
        system, rest = match[3], f"{match[1]}/{match[2]}"
    else:
        return None
    size = _plain(rest, context)
    return size and replace(size, key=f"{system} {size.key}", scale=f"{size.scale} {system}")


def _in_lane(text: str, context: _Context) -> Size | None:
    if (match := re.fullmatch(rf"({_NUMBER}(?: ?CM)?) ?[/-]? ?({_LANE})", text)) or (
        match := re.fullmatch(r"(.+?) ?[/-]? ?(TALL|PETITE|LONG|SHORT|REGULAR|[TPR])", text)
    ):
        main, lane = match[1], match[2]
    elif match := re.fullmatch(r"(TALL |PETITE |P(?=X*[SML]$))(.+)", text):
        main, lane = match[2], match[1].strip()
    else:
        return None
    size = _number(main, context) or _letter(main, context) or _in_system(main, context)
    lane = _LANES.get(lane, lane)
    return size and replace(size, key=f"{size.key}/{lane}", lane=lane)


def _date(text: str, _: _Context) -> Size | None:
    """Excel saves the size 8-10 as the date 10-Aug or 8-Oct."""
    if match := re.fullmatch(r"20\d\d-(\d\d)-(\d\d)", text):
        numbers = [int(match[1]), int(match[2])]
    else:
        parts = text.split("-")
        numbers = [_MONTHS[part] for part in parts if part in _MONTHS]
        numbers += [int(part) for part in parts if numbers and re.fullmatch(r"\d\d?", part)]
        if len(parts) != 2 or len(numbers) != 2:
            return None
    low, high = sorted(numbers)
    return Size(f"{low}-{high}", "number", low, high, repaired=True) if 0 < high - low <= 4 else None


def _qualified(text: str, context: _Context) -> Size | None:
    """L (152-158) is a child's and L (40/42) a woman's: the remark is part of the size."""
    match = re.fullmatch(r"([^()]+?) ?\(([^()]+)\)", text) or re.fullmatch(
        rf"((?:{_SYSTEM}) ?{_NUMBER}) ?[/ -] ?((?:{_SYSTEM}) ?{_NUMBER})", text
    )
    if not match or not (size := _plain(match[1], context)):
        return None
    remark = match[2].replace(" ", "")
    numbers = re.findall(r"\d+", remark)
    words = re.sub("[^A-Z]", "", remark)
    kind = words or ("height" if numbers and int(numbers[0]) >= 74 else "measure")
    return replace(size, key=f"{size.key} ({remark})", scale=f"{size.scale} ({kind})")
