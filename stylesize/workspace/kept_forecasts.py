"""Each week's forecast as a workspace's run, format 1, kept when later files are added."""

from functools import lru_cache

from stylesize.workflows import Basis
from stylesize.workflows.look_back import KeptForecast, forecast_to_keep
from stylesize.workspace.contents import Workspace, stock_run
from stylesize.workspace.records import read_record, record_bytes

_PREFIX = stock_run("forecast ")
_FORMAT, _MOST_KEPT = 1, 53


def with_forecast_kept(workspace: Workspace) -> Workspace:
    """The estimate's own forecast, without what-ifs."""
    kept = forecast_to_keep(Basis(workspace.fit.model)) if workspace.fit else None
    if kept is None:
        return workspace
    workspace = workspace.with_run(f"{_PREFIX}{kept.first_day}", record_bytes(kept, _FORMAT))
    for name in _names(workspace)[:-_MOST_KEPT]:
        workspace = workspace.with_run(name, None)
    return workspace


def last_forecast(workspace: Workspace) -> KeptForecast | None:
    """The latest that these data have overtaken. After Replace, the data continue none."""
    today = f"{_PREFIX}{workspace.history.first_day or ''}"
    earlier = [name for name in _names(workspace) if name < today]
    return forecast_from(workspace.runs[earlier[-1]].content) if earlier and workspace.earlier_marks else None


@lru_cache(maxsize=2)
def forecast_from(content: bytes) -> KeptForecast:
    return read_record(content, KeptForecast, "The kept forecast", _FORMAT)


def _names(workspace: Workspace) -> list[str]:
    return sorted(name for name in workspace.runs if name.startswith(_PREFIX))
