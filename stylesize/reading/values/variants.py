"""The size in a variant's title or options: 'XL / Navy', 'Indigo / 32 / 34', 'Size: M, Colour: Green'."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

from stylesize.reading.headers import meaning, words
from stylesize.sizes import ONE_SIZE, is_romance_letter, parse_size

_MOST_PARTS, _LONGEST = 6, 1000
_COLOUR_CODE = re.compile(r"0(?!00)\d\d")
_LABEL = re.compile(r"(?:^|[,;|/\n]| - )\s*([^\W\d][\w' ()]{0,30}?)\s*[:=]\s*")
_NOT_OF_THE_GARMENT = r"personal|custom|engrav|monogram|name|text|message|note|gift|^title$"


@dataclass(frozen=True)
class Parts:
    """A text taken apart. `size` is empty if it holds none."""

    rest: str
    size: str


@lru_cache(maxsize=8192)
def is_size(text: str) -> bool:
    size = parse_size(text)
    return size.has_order or size.scale == ONE_SIZE


def with_fit(size: str, fit: str) -> str:
    """One label for a size and its inseam, cup or width: 32x34, 34B, 9 / W."""
    if not size or not fit:
        return size
    if length := re.fullmatch(r"L? ?(\d\d)(?:\.0)? ?(?:L|in|\"|″)?", fit, re.IGNORECASE):
        return f"{size}x{length[1]}"
    return size + fit if parse_size(size + fit).scale == "bra" and fit.isalpha() else f"{size} / {fit}"


@lru_cache(maxsize=8192)
def split_variant(text: str) -> Parts:
    if len(pieces := _LABEL.split(text.removeprefix("[").removesuffix("]"))) > 1:
        options = list(zip(pieces[1::2], pieces[2::2], strict=True))
        if any(option_role(name) for name, _ in options):
            found = from_options([("", pieces[0]), *options])
            return found if found.size else split_variant(found.rest.replace(":", " ").replace("=", " "))
    found = _among(re.split(r" / |, |,(?!\d)|(?<!\d),| - | \| |; ", text)[:_MOST_PARTS])
    if not found.size and "/" in text and " / " not in text:
        return split_variant(re.sub(" ?/ ?", " / ", text))
    return found if found.size else Parts(text, "")


def labelled_options(text: str) -> list[tuple[str, str]]:
    """The (name, value) pairs of 'Size: M, Colour: Green'."""
    pieces = (
        _LABEL.split(text[:_LONGEST].removeprefix("[").removesuffix("]")) if re.search("[:=]", text) else []
    )
    return [(name, value.strip()) for name, value in zip(pieces[1::2], pieces[2::2], strict=True)]


def with_size_option(text: str, names: Container[str]) -> str:
    """With the first option of one of these `names`, as `words`, called Size, and no other."""
    chosen = next((name for name, _ in labelled_options(text) if words(name) in names), None)

    def label(match: re.Match[str]) -> str:
        name = "Size" if match[1] == chosen else "Other" if option_role(match[1]) == "size" else match[1]
        return match[0].replace(match[1], name)

    return _LABEL.sub(label, text.removeprefix("[").removesuffix("]")) if chosen else text


def from_options(options: Sequence[tuple[str, str]]) -> Parts:
    """From (name, value) pairs. What a customer had written on the garment is left out."""
    size = next((value for name, value in options if option_role(name) == "size" and value), "")
    rest = []
    for name, value in options:
        role, value = option_role(name), value.strip()
        if value == size or not value or (role is None and re.search(_NOT_OF_THE_GARMENT, words(name))):
            continue
        if role in ("fit", "size") and size and is_size(with_fit(size, value)):
            size = with_fit(size, value)
        else:
            rest.append(value)
    return Parts(" / ".join(rest), size.strip())


def option_role(name: str) -> str | None:
    """'Cup size' is a fit, and 'Unisex shirt size' a size."""
    roles = [found.role for text in (name, *words(name).split()) if (found := meaning(text))]
    return next((role for role in roles if role in ("size", "fit", "colour")), None)


def _among(parts: list[str]) -> Parts:
    sizes = [i for i, part in enumerate(parts) if is_size(part) and not _COLOUR_CODE.fullmatch(part)]
    pairs = [
        (i, j) for i, j in permutations(range(len(parts)), 2) if i in sizes and (i < j or j not in sizes)
    ]
    used: Sequence[int] = next((pair for pair in pairs if _are_one_size(*(parts[i] for i in pair))), sizes)
    if not used:
        codes = [i for i, part in enumerate(parts) if re.fullmatch(r"[A-Za-z]{1,2}\d\d?", part)]
        letters = [i for i, part in enumerate(parts) if is_romance_letter(part)]
        used = next((found for found in (letters, codes) if len(found) == 1), ())
    return Parts(
        " / ".join(part for i, part in enumerate(parts) if i not in used), " / ".join(parts[i] for i in used)
    )


def _are_one_size(first: str, second: str) -> bool:
    """A pair such as S / M, a size and its width, or a waist and its length."""
    if first.isalpha() and len(second) == 1 and not is_size(second):
        return False  # in 'M / R', R is as likely red as regular
    return is_size(f"{first} / {second}") or is_size(f"{first}x{second}")
