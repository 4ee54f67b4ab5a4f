"""Versioned JSON files, read so that every complaint names the file and the key."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stylesize.messages import InputError, Note, listing

_REQUIRED: Any = object()


@dataclass(frozen=True)
class Document:
    """A JSON object and its place in a file. A getter with no default requires its key; null is absent."""

    content: dict[str, Any]
    file: str
    path: str = ""

    def raw(self, key: str) -> Any:
        return self.content.get(key)

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, _is_text, "text in quotes", str)

    def number(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, _is_number, "a number", float)

    def whole(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, lambda v: _is_number(v) and v == int(v), "a whole number", int)

    def flag(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, lambda v: isinstance(v, bool), "true or false", bool)

    def choice(self, key: str, options: Sequence[str], default: Any = _REQUIRED) -> Any:
        return self._get(key, default, lambda v: v in options, f"one of {listing(options, 20)}", str)

    def texts(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, _list_of(_is_text), "a list of texts, each in quotes", tuple)

    def numbers(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(
            key, default, _list_of(_is_number), "a list of numbers", lambda v: tuple(map(float, v))
        )

    def named_numbers(self, key: str) -> Any:
        entry = self.entry(key)
        return {name: entry.number(name) for name in entry.content}

    def entry(self, key: str, default: Any = _REQUIRED) -> "Document":
        content = self._get(key, default, _is_object, "an object in braces", dict)
        return Document(content, self.file, f"{self.path}{key}.")

    def entries(self, key: str, default: Any = _REQUIRED) -> list["Document"]:
        items = self._get(key, default, _list_of(_is_object), "a list of objects in braces", list)
        return [Document(item, self.file, f"{self.path}{key}[{i}].") for i, item in enumerate(items)]

    def only(self, keys: Sequence[str]) -> None:
        """Refuse other keys: in a file of settings, a mistyped key must not be ignored."""
        for key in self.content:
            if key not in keys:
                raise self.error(key, f"is not a known key. Use {listing(keys, 30)}")

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"{self.file}: {self.path}{key} {problem}.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this file in the errors of objects that validate themselves."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from error

    def _get(
        self, key: str, default: Any, fits: Callable[[Any], bool], wanted: str, convert: Callable[[Any], Any]
    ) -> Any:
        value = self.content.get(key)
        if value is None:
            if default is _REQUIRED:
                raise self.error(key, f"is missing. Add it as {wanted}")
            return default
        if not fits(value):
            raise self.error(key, f"is {json.dumps(value, ensure_ascii=False)[:60]}. Make it {wanted}")
        return convert(value)


def parse_document(content: bytes, file: str, kind: str, newest_format: int) -> Document:
    """Parse a JSON file of the given kind and check its `format` key."""
    try:
        parsed = json.loads(content, object_pairs_hook=_each_key_once)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            f"Check that this is a {kind} and that it is complete."
        ) from error
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: not a {kind}. Give a JSON file saved as UTF-8.") from error
    if not isinstance(parsed, dict):
        raise InputError(f'{file}: not a {kind}, which starts with {{"format": {newest_format}, ...')
    document = Document(parsed, file)
    version = document.whole("format")
    if version > newest_format:
        raise document.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    if version < 1:
        raise document.error("format", f"is {version}. Make it {newest_format}")
    return document


def notes_from_document(entry: Document) -> tuple[Note, ...]:
    kinds = ("info", "assumption", "warning")
    return tuple(Note(note.choice("kind", kinds), note.text("text")) for note in entry.entries("notes", []))


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise InputError(f"the key {listing(twice)} stands twice in one pair of braces. Keep one.")
    return dict(pairs)


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_object(value: Any) -> bool:
    return isinstance(value, dict)


def _is_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 1e18  # which also rules out NaN, and fits an array of whole numbers


def _list_of(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list | tuple) and all(map(fits, value))
