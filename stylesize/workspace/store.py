"""Workspaces on disk, a folder each.

Blocks and parts are written first and the manifest last, each atomically, so a kill leaves the old workspace
or the new.
"""

import hashlib
import json
import re
import secrets
import shutil
import threading
import weakref
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from stylesize.atomic import write_atomically
from stylesize.blocks import BLOCK_NAME, SavedBlock, blocks_listed
from stylesize.documents import parse_document
from stylesize.messages import InputError
from stylesize.whatif import Scenario, scenario_from_document, scenario_to_dict
from stylesize.workspace.contents import Workspace
from stylesize.workspace.manifest import (
    FORMAT,
    MANIFEST,
    PART_NAME,
    Part,
    decode_manifest,
    decode_part,
    encode_manifest,
    encode_part,
    parse_manifest,
    reporting_damage,
)

_KEPT_VIEWS = 1000


def new_token() -> str:
    """Unguessable: knowing a workspace's id is what gives access to it."""
    return secrets.token_hex(16)


def is_token(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{32}", text) is not None


@dataclass(frozen=True)
class Listing:
    id: str
    title: str
    saved_at: datetime


class WorkspaceStore:
    """Safe to share between the threads of one server."""

    def __init__(self, home: Path) -> None:
        self._root = home / "workspaces"
        self._locks: defaultdict[str, threading.RLock] = defaultdict(threading.RLock)
        # Parts never change, so those still in use anywhere need not be read or written again.
        self._parts: weakref.WeakValueDictionary[Path, Part] = weakref.WeakValueDictionary()

    def load(self, workspace_id: str) -> Workspace | None:
        """None when nothing was saved under this id."""
        path = self._folder(workspace_id) / MANIFEST
        with self._locks[workspace_id], reporting_damage(str(path)):
            if not path.exists():
                return None
            manifest = parse_manifest(path.read_bytes(), str(path))
            return decode_manifest(manifest, lambda name: self._read_part(path.with_name(name)))

    def update(
        self, workspace_id: str, change: Callable[[Workspace | None], Workspace], owner: str | None = None
    ) -> Workspace:
        """Change what is on disk now, so that two windows never undo each other's saves."""
        with self._locks[workspace_id]:
            current = self.load(workspace_id)
            changed = change(current)
            folder = _made(self._folder(workspace_id))
            manifest = encode_manifest(changed, lambda part: self._write_part(folder, part))
            if current is None and owner:
                write_atomically(folder / _owner_mark(owner), b"")
            write_atomically(folder / MANIFEST, manifest)
            _remove_unused(folder, manifest)
            return changed

    def delete(self, workspace_id: str) -> None:
        folder = self._folder(workspace_id)
        with self._locks[workspace_id]:
            (folder / MANIFEST).unlink(missing_ok=True)
            if folder.exists():
                shutil.rmtree(folder)

    def listing(self, owner: str | None = None) -> list[Listing]:
        """Newest first: one browser's workspaces, or all."""
        folders = {path.parent for path in self._root.glob(f"*/{_owner_mark(owner) if owner else MANIFEST}")}
        found = [
            _listed(folder) for folder in folders if is_token(folder.name) and (folder / MANIFEST).exists()
        ]
        return sorted(found, key=lambda each: each.saved_at, reverse=True)

    def keep_view(self, workspace_id: str, scenario: Scenario) -> str:
        """Store a scenario too long for a URL, and give the name that stands for it there."""
        folder = _made(self._folder(workspace_id) / "views")
        content = json.dumps({"format": FORMAT, **scenario_to_dict(scenario)}).encode()
        with self._locks[workspace_id]:
            write_atomically(folder / f"{scenario.digest}.json", content)
            for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_KEPT_VIEWS]:
                old.unlink()
        return scenario.digest

    def view(self, workspace_id: str, name: str) -> Scenario:
        path = self._folder(workspace_id) / "views" / f"{name}.json"
        if not is_token(name) or not path.exists():
            raise InputError("This link's what-ifs and rules are not in this workspace any more.")
        return scenario_from_document(parse_document(path.read_bytes(), str(path), "saved view", FORMAT))

    def _folder(self, workspace_id: str) -> Path:
        if not is_token(workspace_id):
            raise InputError("This is not a whole workspace link. Ask for the link again.")
        return self._root / workspace_id

    def _read_part(self, path: Path) -> Part:
        def get(block: str) -> bytes:
            return path.with_name(block).read_bytes()

        part = self._parts.get(path) or decode_part(path.name, path.read_bytes(), str(path.parent), get)
        self._parts[path] = part
        return part

    def _write_part(self, folder: Path, part: Part) -> str:
        for path in [reference.key for reference in self._parts.valuerefs()]:
            if path.parent == folder and self._parts.get(path) is part and path.exists():
                return path.name

        def put(block: SavedBlock) -> None:
            if not (folder / block.name).exists():
                write_atomically(folder / block.name, block.content())

        name, content = encode_part(part, put)
        write_atomically(folder / name, content)
        self._parts[folder / name] = part
        return name


def _remove_unused(folder: Path, manifest: bytes) -> None:
    parts = [path for path in folder.iterdir() if PART_NAME.fullmatch(path.name)]
    in_use = [path for path in parts if f'"{path.name}"'.encode() in manifest]
    blocks = {path.name for path in folder.iterdir() if BLOCK_NAME.fullmatch(path.name)}
    for path in in_use:
        if blocks and path.suffix == ".zip":
            with reporting_damage(str(path)), zipfile.ZipFile(path) as archive:
                blocks -= set(blocks_listed(archive))
    for path in (*(set(parts) - set(in_use)), *map(folder.joinpath, blocks), *folder.glob("*.part")):
        path.unlink(missing_ok=True)


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be created ({error.strerror}). Set STYLESIZE_HOME to a folder you can write to."
        ) from error
    return folder


def _owner_mark(owner: str) -> str:
    return f"owner-{hashlib.sha256(owner.encode()).hexdigest()[:32]}"


def _listed(folder: Path) -> Listing:
    path = folder / MANIFEST
    try:
        title = parse_manifest(path.read_bytes(), str(path)).text("title")
    except InputError:
        title = "Cannot be opened"
    return Listing(folder.name, title, datetime.fromtimestamp(path.stat().st_mtime))
