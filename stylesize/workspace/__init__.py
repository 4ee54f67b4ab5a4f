"""Internal. Saved work: data, mapping, estimate and scenarios."""

from stylesize.workspace.contents import SavedScenario, Workspace, after_edit
from stylesize.workspace.packing import SUFFIX, pack, unpack
from stylesize.workspace.store import WorkspaceStore, is_token, new_token

__all__ = [
    "SUFFIX",
    "SavedScenario",
    "Workspace",
    "WorkspaceStore",
    "after_edit",
    "is_token",
    "new_token",
    "pack",
    "unpack",
]
