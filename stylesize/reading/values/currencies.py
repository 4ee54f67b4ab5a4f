"""Currencies as files write them: a code or sign in a cell, beside an amount or in a header."""

import re

import pyarrow.compute as pc

from stylesize.reading.headers import CURRENCY_WORDS, words
from stylesize.reading.text_table import Column
from stylesize.reading_topics import CURRENCIES

_DOLLARS = {"US$": "USD", "CA$": "CAD", "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "MX$": "MXN"}
_DOLLARS |= {"C$": "CAD", "A$": "AUD", "S$": "SGD", "R$": "BRL"}
# Longest first. A sign that several currencies share stands for itself.
_SIGNS = _DOLLARS | {
    "ZŁ": "PLN",
    "€": "EUR",
    "£": "GBP",
    "₫": "VND",
    "₹": "INR",
    "₩": "KRW",
    "$": "$",
    "¥": "¥",
}
_NAMES = {"EURO": "EUR", "EUROS": "EUR", "RMB": "CNY"}
USUAL_MEANING = {"$": "USD", "¥": "JPY"}


def currency_in(text: str) -> str:
    """'EUR' for 'eur (VAT excl.)' or '€'. Empty if the text names none."""
    named = (_NAMES.get(word, word) for word in re.findall("[A-Z]+", text.upper()))
    return next((code for code in named if code in CURRENCIES), "") or _sign_in(text)


def currency_in_header(header: str) -> str:
    """Only the commoner codes count here, since others are words too: TOP, CUP, ALL."""
    codes = CURRENCY_WORDS.intersection(words(header).split())
    return currency_in(min(codes)) if codes else _sign_in(header)


def currencies_beside(amounts: Column) -> Column:
    """By row, the currency that is written in the amount's own cell."""
    marks = pc.replace_substring_regex(amounts.texts, r"[\d.,'’()+− -]+", "")
    return amounts.rewritten(marks).mapped(currency_in)


def _sign_in(text: str) -> str:
    return next((code for sign, code in _SIGNS.items() if sign in text.upper()), "")
