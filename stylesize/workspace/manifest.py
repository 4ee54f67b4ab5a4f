"""Workspace format 2: a JSON manifest, and history, rows, estimate and runs as parts named by checksum."""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any, TypeVar

from stylesize.blocks import GetBlock, PutBlock
from stylesize.documents import Document, parse_document
from stylesize.estimation import Fit, FitOptions, fit_text, parse_fit
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.reading import ReadOptions
from stylesize.reading.joining import KeptRows
from stylesize.whatif import Pricing, scenario_from_document, scenario_to_dict
from stylesize.workspace.contents import SavedRun, SavedScenario, Workspace
from stylesize.workspace.history_file import history_from_bytes, history_to_bytes

FORMAT = 2
MANIFEST = "workspace.json"
PART_NAME = re.compile(r"(history|rows)-[0-9a-f]{32}\.zip|fit-[0-9a-f]{32}\.json|run-[0-9a-f]{32}\.bin")
Part = History | KeptRows | Fit | SavedRun
Kind = TypeVar("Kind", bound=Part)


def encode_part(part: Part, put: PutBlock) -> tuple[str, bytes]:
    """A part's file name and content. `put` stores the blocks that it needs."""
    if isinstance(part, History):
        content = history_to_bytes(part, put)
        return f"history-{_checksum(content)}.zip", content
    if isinstance(part, SavedRun):
        return f"run-{_checksum(part.content)}.bin", part.content
    if isinstance(part, KeptRows):
        for block in part.stored_blocks():
            put(block)
        return f"rows-{_checksum(part.content)}.zip", part.content
    content = fit_text(part).encode()
    return f"fit-{_checksum(content)}.json", content


def decode_part(name: str, content: bytes, file: str, get: GetBlock) -> Part:
    if _checksum(content) not in name:
        raise _damaged(file, f"{name} does not match its checksum")
    if name.startswith("run"):
        return SavedRun(content)
    if name.startswith("rows"):
        return KeptRows.stored(content, get)
    return history_from_bytes(content, file, get) if name.startswith("history") else parse_fit(content, file)


def encode_manifest(workspace: Workspace, name_of: Callable[[Part], str]) -> bytes:
    """`name_of` stores a part and gives its name."""

    def named(runs: Mapping[str, SavedRun]) -> dict[str, str]:
        return {name: name_of(run) for name, run in runs.items()}

    manifest = {
        "format": FORMAT,
        "title": workspace.title,
        **_encode_data(workspace, name_of),
        "before": workspace.before and _encode_data(workspace.before, name_of),
        "runs": named(workspace.runs),
        "scenarios": [
            {"name": each.name, "pinned": each.pinned, "history": each.history_digest}
            | {"runs": named(each.runs)}
            | scenario_to_dict(each.scenario)
            for each in workspace.scenarios
        ],
    }
    return json.dumps(manifest, indent=1, allow_nan=False).encode()


def parse_manifest(content: bytes, file: str) -> Document:
    return parse_document(content, file, "StyleSize workspace", FORMAT)


def decode_manifest(manifest: Document, load: Callable[[str], Part]) -> Workspace:
    scenarios = tuple(
        SavedScenario(
            each.text("name"),
            scenario_from_document(each),
            each.text("history"),
            each.flag("pinned"),
            _runs(each, load),
        )
        for each in manifest.entries("scenarios")
    )
    before = _decode_data(manifest.entry("before"), load) if manifest.raw("before") else None
    return replace(
        _decode_data(manifest, load), scenarios=scenarios, runs=_runs(manifest, load), before=before
    )


def _encode_data(workspace: Workspace, name_of: Callable[[Part], str]) -> dict[str, Any]:
    """All that an undo brings back."""
    return {
        "demo": workspace.is_demo,
        "history": name_of(workspace.history),
        "rows": workspace.rows and name_of(workspace.rows),
        "fit": workspace.fit and name_of(workspace.fit),
        "fit_options": workspace.fit_options and workspace.fit_options.to_dict(),
        "read_options": json.loads(workspace.read_options.to_json()),
        "pricing": asdict(workspace.pricing),
        "earlier_marks": workspace.earlier_marks,
    }


def _decode_data(entry: Document, load: Callable[[str], Part]) -> Workspace:
    pricing = entry.entry("pricing")
    return Workspace(
        history=_part(entry, "history", History, load),
        fit=_part(entry, "fit", Fit, load) if entry.raw("fit") else None,
        is_demo=entry.flag("demo"),
        read_options=ReadOptions.from_json(
            json.dumps(entry.entry("read_options").content).encode(), entry.file
        ),
        pricing=Pricing(
            pricing.named_numbers("prices"), pricing.named_numbers("costs"), pricing.number("markup", None)
        ),
        rows=_part(entry, "rows", KeptRows, load) if entry.raw("rows") else None,
        fit_options=FitOptions.from_document(entry.entry("fit_options"))
        if entry.raw("fit_options")
        else None,
        earlier_marks=entry.texts("earlier_marks", ()),
    )


def _runs(entry: Document, load: Callable[[str], Part]) -> dict[str, SavedRun]:
    names = entry.entry("runs", {})
    return {name: _part(names, name, SavedRun, load) for name in names.content}


@contextmanager
def reporting_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        LookupError,
        ValueError,
        TypeError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise _damaged(file, "a part is missing or cut off") from error


def _part(entry: Document, key: str, kind: type[Kind], load: Callable[[str], Part]) -> Kind:
    name = entry.text(key)
    if not PART_NAME.fullmatch(name):
        raise _damaged(entry.file, f"'{name}' is not the name of a part")
    if not isinstance(part := load(name), kind):
        raise _damaged(entry.file, "its parts are mixed up")
    return part


def _damaged(file: str, cause: str) -> InputError:
    return InputError(
        f"{file} is damaged or is not a StyleSize workspace: {cause}. "
        "It was left as it is. Open another copy, or load the data again in a new workspace."
    )


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
