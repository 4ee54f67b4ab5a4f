"""What the commands share: notes to standard error, results to standard output, files in and out."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from stylesize.api.inputs import Assumptions
from stylesize.messages import InputError, Note, by_seriousness


def say(text: str) -> None:
    print(text, file=sys.stderr)


def say_notes(notes: Iterable[Note], about: str = "") -> None:
    for note in by_seriousness(notes):
        say(f"{note.kind}: {about and f'{about}: '}{note.text}")


def stage_reporter() -> Callable[[int, int, str], None]:
    said: set[str] = set()

    def report(done: int, total: int, stage: str) -> None:
        if done < total and stage not in said:
            said.add(stage)
            say(f"{stage}...")

    return report


def print_json(content: object) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


def assumptions_in(options: Namespace) -> dict[str, Any]:
    """The flags that are keywords of every Python call."""
    return keywords_in(options, *(each.name for each in fields(Assumptions) if hasattr(options, each.name)))


def keywords_in(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names}


def check_outputs(options: Namespace, *outputs: Path | None) -> None:
    """Before the work, not after it; and never over an input."""
    values = [
        path for value in vars(options).values() for path in (value if isinstance(value, list) else [value])
    ]
    paths = [path.resolve() for path in values if isinstance(path, Path)]
    for path in filter(None, outputs):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written. Name a file in a folder that exists.")
        if paths.count(path.resolve()) > 1:
            raise InputError(
                f"{path} is named twice, and would be overwritten. Give the output another name."
            )
