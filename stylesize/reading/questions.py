"""What is asked when the data cannot settle its own meaning."""

from collections.abc import Collection
from dataclasses import dataclass

from stylesize.messages import InputError
from stylesize.reading_topics import QUESTIONS


@dataclass(frozen=True)
class RepairHint:
    """The kind of repair that would settle a refusal, and what to fill in of it."""

    repair: str
    table: str
    column: str = ""
    values: tuple[str, ...] = ()


class RepairableError(InputError):
    def __init__(self, message: str, hint: RepairHint | None = None) -> None:
        super().__init__(message)
        self.hint = hint


class Question(RepairableError):
    """Reading stopped at something with two meanings. `ReadOptions.with_answer(key, value)` settles it."""

    def __init__(
        self, key: str, prompt: str, only: Collection[str] = (), hint: RepairHint | None = None
    ) -> None:
        self.key, self.prompt, self.flag = key, prompt, QUESTIONS[key].flag
        self.choices = tuple(c for c in QUESTIONS[key].choices if not only or c.value in only)
        flags = " or ".join(f"{self.flag} {choice.value}" for choice in self.choices)
        super().__init__(f"{prompt} Give {flags}.", hint)

    @property
    def without_flags(self) -> str:
        """For a plan, a stock list or another small file, where no answer can be given."""
        if self.key == "encoding":
            return f"{self.prompt} Save it as CSV UTF-8, or as an Excel workbook."
        return f"{self.prompt} Save it with dates as 2026-01-31 and numbers as 1234.5, a line for each size."
