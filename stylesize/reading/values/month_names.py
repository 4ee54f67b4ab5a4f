"""The names of months and weekdays, from the Unicode locale data that Babel keeps."""

from functools import cache

from stylesize.reading.headers import words

# Of two languages that use one word for different months, the earlier has it.
_OF_HEADERS = ("en", "de", "fr", "es", "it", "pt")
_LANGUAGES = (
    *_OF_HEADERS,
    *("nl", "sv", "da", "no", "fi", "pl", "cs", "sk", "hu", "ro", "tr", "id", "ms", "ca", "el", "ru", "uk"),
)
_OF_SPREADSHEETS = {"mrz": 3, "maerz": 3}
_SHORTEST = 3


def month_alone(word: str) -> int | None:
    """With no day or year beside it, a word may be a store's name, so only the headers' languages count."""
    return _months(_OF_HEADERS).get(word)


def month_in_date(word: str) -> int | None:
    return month_alone(word) or _months(_LANGUAGES).get(word)


def is_weekday(word: str) -> bool:
    return word in _weekdays(_OF_HEADERS) or word in _weekdays(_LANGUAGES)


@cache
def _months(languages: tuple[str, ...]) -> dict[str, int]:
    """In full, and cut short wherever that leaves one month."""
    names = [pair for language in languages for pair in _names(language, "months")]
    meant: dict[str, set[int]] = {}
    for name, number in names:
        for start in (name[:3], name[:4]):
            meant.setdefault(start, set()).add(number)
    starts = {start: min(numbers) for start, numbers in meant.items() if len(numbers) == 1}
    return starts | dict(reversed(names)) | _OF_SPREADSHEETS


@cache
def _weekdays(languages: tuple[str, ...]) -> set[str]:
    names = {name for language in languages for name, _ in _names(language, "days")}
    return names | {name[:4] for name in names}


@cache
def _names(language: str, kind: str) -> list[tuple[str, int]]:
    """Slavic and Finnish months change their endings within a date, so both forms are taken."""
    from babel import Locale  # here, since it is slow to load and most files need none of it

    forms = getattr(Locale.parse(language), kind)
    return [
        (word, number)
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in forms[context][width].items()
        for word in words(name).split()
        if len(word) >= _SHORTEST and word.isalpha()
    ]
