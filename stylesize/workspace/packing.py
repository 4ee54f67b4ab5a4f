"""A workspace as one file, for a colleague to open."""

import io
import zipfile

from stylesize.blocks import SavedBlock
from stylesize.workspace.contents import Workspace
from stylesize.workspace.history_file import open_archive
from stylesize.workspace.manifest import (
    MANIFEST,
    Part,
    decode_manifest,
    decode_part,
    encode_manifest,
    encode_part,
    parse_manifest,
    reporting_damage,
)

SUFFIX = "stylesize"


def pack(workspace: Workspace) -> bytes:
    """A zip of the manifest, the parts and their blocks."""
    buffer = io.BytesIO()
    blocks: dict[str, bytes] = {}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:

        def put(block: SavedBlock) -> None:
            if block.name not in blocks:
                blocks[block.name] = block.content()

        def add(part: Part) -> str:
            name, content = encode_part(part, put)
            if name not in archive.namelist():  # scenarios share runs
                archive.writestr(name, content)
            return name

        archive.writestr(MANIFEST, encode_manifest(workspace, add))
        for name in sorted(blocks):
            archive.writestr(name, blocks[name], zipfile.ZIP_STORED)
    return buffer.getvalue()


def unpack(content: bytes, file: str) -> Workspace:
    """Raises `InputError`, which names the `file`, if it is damaged or from a later release."""
    with reporting_damage(file), open_archive(content, file) as archive:
        manifest = parse_manifest(archive.read(MANIFEST), file)
        return decode_manifest(
            manifest, lambda name: decode_part(name, archive.read(name), file, archive.read)
        )
