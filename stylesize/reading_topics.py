"""What the reader may have to ask about a file. Each topic is also a flag."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """One answer to a question: its `value` in flags and files, and its `label` on the page."""

    value: str
    label: str


@dataclass(frozen=True)
class Topic:
    """One thing that may be asked, or settled in advance."""

    key: str
    help: str
    choices: tuple[Choice, ...]

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")


_CODES = """AED ARS AUD BAM BDT BGN BHD BOB BRL CAD CHF CLP CNY COP CRC CZK DKK DOP DZD EGP ETB EUR GBP GEL
    GHS GTQ HKD HNL HUF IDR ILS INR IQD ISK JMD JOD JPY KES KHR KRW KWD KZT LBP LKR MAD MDL MKD MMK MNT MUR
    MXN MYR NGN NOK NPR NZD OMR PAB PEN PHP PKR PLN PYG QAR RON RSD RUB SAR SEK SGD THB TND TRY TTD TWD TZS
    UAH UGX USD UYU UZS VND XAF XOF ZAR"""
CURRENCIES = tuple(_CODES.split())

_TOPICS = {
    ("date_order", "how to read a date such as 03/04/25"): {
        "day-first": "Day first: 03/04/25 is 3 April 2025",
        "month-first": "Month first: 03/04/25 is 4 March 2025",
        "year-first": "Year first: 25/04/03 is 3 April 2025",
    },
    ("swapped_dates", "whether a table whose dates do not fit the others has day and month swapped"): {
        "yes": "Yes: swap them back",
        "no": "No: read them as they stand",
    },
    ("period_numbers", "how to read a period such as 202506"): {
        "weeks": "Weeks: 202506 is week 6 of 2025",
        "months": "Months: 202506 is June 2025",
    },
    ("decimal_mark", "the decimal mark in numbers such as 1.234"): {
        "point": "A point: 1,234.50",
        "comma": "A comma: 1.234,50",
    },
    ("stock_timing", "whether stock was counted before or after the sales of its date"): {
        "opening": "Opening stock, counted before the sales",
        "closing": "Closing stock, counted after the sales",
    },
    ("missing_stock", "what it means when a stock count has no row for a size"): {
        "none": "None in stock",
        "unchanged": "Unchanged since its last row",
    },
    ("deliveries", "when deliveries reach the shelf, for turning closing stock into opening stock"): {
        "start": "At the start of a period",
        "during": "At any time during a period",
    },
    ("amounts", "whether a sales amount is for one unit or the whole line"): {
        "unit": "The price of one unit",
        "total": "The total of the line",
    },
    ("costs", "whether a cost is for one unit or the whole line"): {
        "unit": "The cost of one unit",
        "total": "The total of the line",
    },
    ("across", "what the numbered columns of a wide sheet stand for"): {
        "stores": "Stores",
        "weeks": "Weeks",
    },
    ("quantities", "what a plain quantity counts, in a table beside the sales"): {
        "sales": "More sales",
        "stock": "Stock",
    },
    ("repeats", "what rows with the same store, date, style and size mean"): {
        "add": "They are separate: add them up",
        "once": "They are copies: count them once",
        "stores": "Each file or sheet is another store",
    },
    ("styles", "whether SKUs or titles say which rows are one style"): {
        "by-sku": "SKUs, where there are any",
        "by-title": "Titles, whatever the SKUs",
    },
    ("encoding", "the encoding of text files that are not Unicode"): {
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp1254": "Turkish",
        "mac-roman": "Old Macintosh",
        "cp932": "Japanese",
        "gb18030": "Chinese",
        "cp949": "Korean",
    },
    ("currency", "the currency of prices and costs, as a code such as EUR"): {c: c for c in CURRENCIES},
}

QUESTIONS = {
    key: Topic(key, text, tuple(Choice(*choice) for choice in choices.items()))
    for (key, text), choices in _TOPICS.items()
}
ANSWERS = ("date_order", "decimal_mark", "encoding", "stock_timing")  # that a stock or price file may need
