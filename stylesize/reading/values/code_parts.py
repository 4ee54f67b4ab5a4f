"""The stem of a SKU, which is the style, and the part of it that stands for the size."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from itertools import chain, pairwise

from stylesize.reading.values.variants import is_size
from stylesize.sizes import arrange, natural_key, parse_size

SEPARATORS = "-_/. "
_JOINT = re.compile(r"([-_/. ]+)")
_LONGEST_ENDING = 4
_MOST_SIZES = 20
_FULL_ENOUGH = 0.4  # of all stems times all endings: not every size has sold in every style
_SIZE_BY_SIZE = 0.4  # of the codes that have the size of the one before
_GLUED_NUMBERS = range(16, 63)  # shoes, waists and dresses. Smaller numbers are as often colours or serials

Cut = Callable[[str], tuple[str, str]]


def is_code(text: str) -> bool:
    """'Boots' and 'Sandal' end like sizes too."""
    return (" " not in text and any(map(str.isdigit, text))) or (text.isupper() and len(text.split()) == 1)


def without_size(code: str, size: str) -> str | None:
    """'TEE-RED' for 'TEE-RED-2XL' or 'TEE-XXL-RED' in size XXL. None if the code does not spell its size."""
    key, pieces = parse_size(size).key, _JOINT.split(code)
    for at in range(len(pieces) - 1, 1, -2):
        if pieces[at] and parse_size(pieces[at]).key == key:
            return "".join(pieces[: at - 1] + pieces[at + 1 :])
    for spelling in (size, key):
        if 0 < len(spelling) < len(code) and code.casefold().endswith(spelling.casefold()):
            return code[: -len(spelling)].rstrip(SEPARATORS) or None
    return None


def stems_of(size_of: Mapping[str, str]) -> dict[str, str] | None:
    """By code, given each code's size. None if the codes are opaque, as barcodes are."""
    spelled = {code: stem for code, size in size_of.items() if (stem := without_size(code, size))}
    if len(spelled) == len(size_of):
        return spelled
    for cut in _cuts():
        parts = {code: cut(code) for code in size_of}
        endings = {(size_of[code], ending) for code, (_, ending) in parts.items()}
        is_one_to_one = len(endings) == len(set(size_of.values())) == len({ending for _, ending in endings})
        if is_one_to_one and all(map(all, parts.values())):
            return {code: stem for code, (stem, _) in parts.items()}
    return None


def runs_in_order(size_of: Mapping[str, str]) -> dict[str, str]:
    """For opaque codes, which are mostly issued run by run, or size by size. A run takes its first code."""
    codes = sorted(size_of, key=natural_key)
    sizes = [size_of[code] for code in codes]
    place = {size: at for at, size in enumerate(arrange(sizes).sizes)}
    steps = [place[b] - place[a] for a, b in pairwise(sizes)]
    is_by_size = steps.count(0) >= _SIZE_BY_SIZE * len(steps)
    ascends = sum(step > 0 for step in steps) >= len(steps) / 2
    first: dict[int, str] = {}
    seen, run, stems = Counter[str](), 0, {}
    for code, size, step in zip(codes, sizes, [1, *steps], strict=True):
        if is_by_size:
            run = seen[size]
        elif seen[size] or (ascends and step < 0):
            seen, run = Counter(), run + 1
        seen[size] += 1
        stems[code] = first.setdefault(run, code)
    return stems


def sizes_ending(codes: Collection[str]) -> dict[str, tuple[str, str]]:
    """By code, its stem and size, where nothing sets the size off: 'WP01BKXL', '441038' or '12W4410S1'."""
    for parts in chain([_glued_letters(codes)], (_parted(codes, cut) for cut in _cuts())):
        if _is_a_grid(parts, codes) and _are_sizes({ending for _, ending in parts.values()}):
            return parts
    return {}


def likely_pattern(codes: Collection[str]) -> str | None:
    """For the planner to confirm: a split that leaves the same few endings after several stems."""
    for separator in SEPARATORS:
        parts = {code: code.rpartition(separator)[::2] for code in codes if separator in code[1:-1]}
        if _is_a_grid(parts, codes):
            return f"{{style}}{separator}{{size}}"
    for width in (2, 1, 3):
        if _is_a_grid(_parted(codes, partial(_last_characters, width=width)), codes):
            return f"{{style}}{{size:{width}}}"
    return None


def _parted(codes: Collection[str], cut: Cut) -> dict[str, tuple[str, str]]:
    return {code: parts for code in codes if all(parts := cut(code))}


def _cuts() -> Iterator[Cut]:
    yield _last_piece
    yield from (partial(_last_characters, width=width) for width in range(1, _LONGEST_ENDING + 1))


def _last_piece(code: str) -> tuple[str, str]:
    *stem, ending = _JOINT.split(code)
    return "".join(stem[:-1]), ending


def _last_characters(code: str, width: int) -> tuple[str, str]:
    return code[:-width].rstrip(SEPARATORS), code[-width:]


def _glued_letters(codes: Collection[str]) -> dict[str, tuple[str, str]]:
    """'AB12XL' is AB12 in XL or AB1 in 2XL: the stem that more codes share is the one."""
    ways: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for code in codes:
        for width in range(_LONGEST_ENDING, 0, -1):
            if re.fullmatch(r"(?i)([2-6]X|X{0,3})[SL]|M", code[-width:]) and len(code) > width:
                ways[code].append(_last_characters(code, width))
    shared = Counter(stem for own in ways.values() for stem, _ in own)
    return {code: max(own, key=lambda way: shared[way[0]]) for code, own in ways.items()}


def _is_a_grid(parts: Mapping[str, tuple[str, str]], codes: Collection[str]) -> bool:
    stems, endings = ({pair[side] for pair in parts.values()} for side in (0, 1))
    covers_most = 2 * len(parts) > len(codes)
    is_full = len(parts) >= max(_FULL_ENOUGH * len(stems) * min(len(endings), 6), 1.5 * len(stems))
    return covers_most and is_full and 2 <= len(endings) <= _MOST_SIZES


def _are_sizes(endings: set[str]) -> bool:
    if all(ending.isdigit() for ending in endings):
        is_a_run = len(endings) >= 3 and len(set(arrange(endings).lanes)) == 1
        return is_a_run and all(len(ending) == 2 and int(ending) in _GLUED_NUMBERS for ending in endings)
    numbered = [re.fullmatch(r"(?i)(SZ|GR|[STGZ])\d\d?", ending) for ending in endings]  # C1 is a colour
    if all(numbered):
        return len({match[1] for match in numbered if match}) == 1
    return all(is_size(ending) and re.fullmatch(r"(?i)([2-6]X)?[a-z]+", ending) for ending in endings)
