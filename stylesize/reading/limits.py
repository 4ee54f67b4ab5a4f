"""How much is read. Each limit is checked before the memory it guards is spent."""

from stylesize.messages import InputError

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ROWS = 30_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 400_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_UNEVEN_ROWS = 2_000_000
MAX_TABLES = 2_000
MAX_STORES = 5_000
MAX_STYLES = 100_000
MAX_SKUS = 1_000_000
MAX_RANGES = 500
MAX_SIZES = 2_000
MAX_PERIODS = 1_000
MAX_PANEL_CELLS = 150_000_000

_SPLIT = "Split the export by category or season"


def require_within(count: int, limit: int, what: str, place: str, fix: str = _SPLIT) -> None:
    if count > limit:
        raise InputError(f"{place}: {count:,} {what} is over the limit of {limit:,}. {fix}.")
