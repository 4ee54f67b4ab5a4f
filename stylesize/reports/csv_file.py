"""CSV that a spreadsheet opens as text."""

import pandas as pd

_FORMULA_START = r"^(?=[=+\-@\t\r'])"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that would run as a formula gets an apostrophe, which the plan reader takes off again."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = _guarded(safe[name])
    safe.columns = _guarded(safe.columns.to_series())
    text = safe.to_csv(index=False, lineterminator="\n")
    # Excel needs the mark to read accents; scripts are happier without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _guarded(values: pd.Series) -> pd.Series:
    text = values.astype("string")
    is_number = text.str.fullmatch(r"-\d+(\.\d+)?").fillna(False)
    return text.where(is_number, text.str.replace(_FORMULA_START, "'", regex=True))
