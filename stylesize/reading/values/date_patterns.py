"""Dates as the planner says that they are written: 'DD.MM.YYYY', 'YYMMDD', 'MM/YYYY' or 'YYWW'."""

import calendar
import re
from dataclasses import dataclass

from stylesize.messages import InputError
from stylesize.reading.headers import words
from stylesize.reading.values.dates import parse_when
from stylesize.reading.values.month_names import month_in_date

_FIELD = re.compile("YYYY|YY|M+|DD?|WW?")
_WHOLE = ("DMY", "MY", "WY")
_LONGEST = 80


@dataclass(frozen=True)
class DatePattern:
    """Only the order of the fields and whether they touch is taken from the planner's text."""

    expression: re.Pattern[str]

    @classmethod
    def of(cls, pattern: str) -> "DatePattern":
        fields = list(_FIELD.finditer(pattern[:_LONGEST].upper()))
        if "".join(sorted(field[0][0] for field in fields)) not in _WHOLE:
            raise InputError(
                f"'{pattern[:60]}' is no pattern for dates. Use the year with the month and day, the month "
                "or the week, each once, as in DD.MM.YYYY, YYMMDD, MM/YYYY or YYWW."
            )
        expression = r"(?<!\d)"
        for at, field in enumerate(fields):
            touches_last = at > 0 and fields[at - 1].end() == field.start()
            touches_next = at + 1 < len(fields) and fields[at + 1].start() == field.end()
            digits = r"\d\d" if touches_last or touches_next else r"\d\d?"
            if field[0][0] == "Y":
                digits = rf"\d{{{len(field[0])}}}"
            elif field[0][0] == "M":
                digits += r"|(?<![^\W\d])[^\W\d_]{3,12}(?![^\W\d_])"
            if at > 0 and not touches_last:
                expression += r"\D{1,12}?"
            expression += f"(?P<{field[0][0]}>{digits})"
        return cls(re.compile(expression if touches_last else expression + r"(?!\d)"))

    def rewritten(self, text: str) -> str:
        """As 2025-07-28, 'Jul 2025' or 2025-W31. A text that does not fit stays as it is."""
        matches = (self.expression.match(text[:_LONGEST], start) for start in range(len(text[:_LONGEST])))
        return next(filter(None, (_written(match.groupdict()) for match in matches if match)), text)


def _written(fields: dict[str, str]) -> str | None:
    year = fields["Y"] if len(fields["Y"]) == 4 else f"20{fields['Y']}"
    if "W" in fields:
        return written if parse_when(written := f"{year}-W{fields['W'].zfill(2)}") else None
    month = int(fields["M"]) if fields["M"].isdecimal() else month_in_date(words(fields["M"])) or 0
    if not parse_when(written := f"{year}-{month:02}-{fields.get('D', '1').zfill(2)}"):
        return None
    return written if "D" in fields else f"{calendar.month_abbr[month]} {year}"
