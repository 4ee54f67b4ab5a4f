"""Patterns that split a text into style, colour and size: '{style}-{colour}-{size}' or '{style}{size:2}'.

They are followed by cutting the text, never as regular expressions, so none can take long.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product

from stylesize.messages import InputError

PARTS = ("style", "colour", "size", "unused")
_PART = re.compile(rf"\{{({'|'.join(PARTS)})(?::([1-9]\d?))?\}}")
_LONGEST_PATTERN, _MOST_PARTS, _MOST_PLACES = 200, 8, 4
_MOST_TEXTS = 60
_HOW = "Write it as {style}-{colour}-{size}, or as {style}{size:2} for a size of two characters"


@dataclass(frozen=True)
class SplitPattern:
    """`joints` stand before, between and after the `parts`. A part with a width of 0 ends at a joint.

    The others are cut from both ends, and the part at `rest` takes what remains.
    """

    parts: tuple[str, ...]
    widths: tuple[int, ...]
    joints: tuple[str, ...]
    rest: int

    @classmethod
    def of(cls, pattern: str) -> "SplitPattern":
        pieces = _PART.split(pattern[:_LONGEST_PATTERN])
        joints, parts, widths = pieces[::3], pieces[1::3], [int(width or 0) for width in pieces[2::3]]
        named = [part for part in parts if part != "unused"]
        is_sound = named and len(set(named)) == len(named) and 2 <= len(parts) + any(joints) <= _MOST_PARTS
        if not is_sound or len(pattern) > _LONGEST_PATTERN or re.search("[{}]", "".join(joints)):
            raise InputError(f"'{pattern[:60]}' is no pattern for a split. {_HOW}.")
        for rest in sorted(range(len(parts)), key=lambda at: parts[at] != "style"):
            ends = [widths[at] or joints[at + (at < rest)] for at in range(len(parts)) if at != rest]
            if not widths[rest] and all(ends):
                return cls(tuple(parts), tuple(widths), tuple(joints), rest)
        raise InputError(f"In '{pattern[:60]}', just one part may take what the others leave. {_HOW}.")

    @property
    def named_parts(self) -> list[str]:
        return [part for part in self.parts if part != "unused"]

    def split(self, text: str) -> dict[str, str] | None:
        """By part. None if the text does not fit."""
        if not (text.startswith(self.joints[0]) and text.endswith(self.joints[-1])):
            return None
        text, found = text.removeprefix(self.joints[0]).removesuffix(self.joints[-1]), {}
        for at in range(self.rest):
            found[at], text = _first_piece(text, self.widths[at], self.joints[at + 1])
        for at in range(len(self.parts) - 1, self.rest, -1):
            piece, remainder = _first_piece(text[::-1], self.widths[at], self.joints[at][::-1])
            found[at], text = piece[::-1], remainder[::-1]
        parts = {self.parts[at]: piece.strip() for at, piece in (found | {self.rest: text}).items()}
        return parts if all(parts.values()) else None


def _first_piece(text: str, width: int, joint: str) -> tuple[str, str]:
    """And what follows its joint, which is nothing if the joint is not there."""
    if width:
        return text[:width], text[width + len(joint) :] if text.startswith(joint, width) else ""
    return text.partition(joint)[::2]


def pattern_by_example(example: str, parts: Mapping[str, str], texts: Sequence[str]) -> str:
    """The pattern that splits `example` into these `parts`, and the column's `texts` most tidily."""
    parts = {part: value.strip() for part, value in parts.items() if value.strip()}
    example = example[:_LONGEST_PATTERN]
    for part, value in parts.items():
        if value.casefold() not in example.casefold():
            raise InputError(f"The {part} '{value[:60]}' is not in '{example}'. Type it as it stands there.")
    scores = {}
    for starts in product(*(_places(example, value) for value in parts.values())):
        spans = sorted((at, at + len(parts[part]), part) for at, part in zip(starts, parts, strict=True))
        if spans and all(a[1] <= b[0] for a, b in pairwise(spans)):
            for pattern in _patterns(_pieces(example, spans)):
                with suppress(InputError):
                    splitter = SplitPattern.of(pattern)
                    found = splitter.split(example) or {}
                    if all(found.get(part, "").casefold() == parts[part].casefold() for part in parts):
                        scores[pattern] = _untidiness(splitter, texts)
    if not scores:
        raise InputError(f"No split of '{example}' gives these parts. Type each as it stands there.")
    return min(scores, key=scores.__getitem__)


def _places(text: str, value: str) -> list[int]:
    """The last ones first, since a size mostly ends a code."""
    starts = [at for at in range(len(text)) if text[at : at + len(value)].casefold() == value.casefold()]
    return list(dict.fromkeys(starts[: -_MOST_PLACES - 1 : -1] + starts[:1]))


def _pieces(example: str, spans: list[tuple[int, int, str]]) -> list[tuple[str, str]]:
    """The example as (part, text), with an empty part for punctuation."""
    pieces, done = [], 0
    for start, end, part in (*spans, (len(example), len(example), "")):
        gap = example[done:start]
        letters = [at for at, character in enumerate(gap) if character.isalnum()]
        first, last = (letters[0], letters[-1] + 1) if letters else (0, 0)
        pieces += [
            ("", gap[:first]),
            ("unused", gap[first:last]),
            ("", gap[last:]),
            (part, example[start:end]),
        ]
        done = end
    return [piece for piece in pieces if piece[1]]


def _patterns(pieces: list[tuple[str, str]]) -> list[str]:
    """One for each part that may take the rest. Each other has a width, unless punctuation ends it."""

    def written(at: int, rest: int) -> str:
        part, text = pieces[at]
        if not part:
            return text
        inner, joint = pieces[at + (1 if at < rest else -1)]
        is_open = at == rest or (not inner and joint not in text)
        return f"{{{part}}}" if is_open else f"{{{part}:{len(text)}}}"

    places = sorted(
        (at for at, (part, _) in enumerate(pieces) if part), key=lambda at: pieces[at][0] != "style"
    )
    return ["".join(written(at, rest) for at in range(len(pieces))) for rest in places]


def _untidiness(pattern: SplitPattern, texts: Sequence[str]) -> tuple[int, int]:
    """A cut in the wrong place makes more different styles, colours and sizes."""
    found = [pattern.split(text[:_LONGEST_PATTERN]) for text in texts[:_MOST_TEXTS]]
    different = {pair for parts in found if parts for pair in parts.items() if pair[0] != "unused"}
    return len(different) + len(PARTS) * found.count(None), pattern.parts.count("unused")
