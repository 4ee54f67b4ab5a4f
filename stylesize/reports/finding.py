"""An answer in a sentence, as every page opens with one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`figure` is the one number to remember."""

    figure: str
    answer: str
    detail: str = ""
