"""The figures of the chain's order that a scenario keeps, to compare it with others."""

from dataclasses import dataclass, replace

from stylesize.whatif import OrderWhatIf, Scenario
from stylesize.workflows.order_what_if import OrderFigures
from stylesize.workspace.contents import KEPT_ORDER, SavedRun, SavedScenario, Workspace
from stylesize.workspace.records import read_record, record_bytes

_FORMAT = 1


@dataclass(frozen=True)
class Setting:
    """In words, with a `digest` where the words do not say all."""

    text: str
    digest: str = ""


@dataclass(frozen=True)
class KeptOrder:
    """Under a `what_if`, it is the order that we would place instead. `settings` go by title."""

    figures: OrderFigures
    currency: str | None
    what_if: OrderWhatIf
    settings: dict[str, Setting]


def with_scenario(workspace: Workspace, name: str, scenario: Scenario, order: KeptOrder | None) -> Workspace:
    changed = workspace.with_scenario(name, scenario)
    if order is None:
        return changed
    *others, saved = changed.scenarios
    runs = {**saved.runs, KEPT_ORDER: SavedRun(record_bytes(order, _FORMAT))}
    return replace(changed, scenarios=(*others, replace(saved, runs=runs)))


def kept_order(saved: SavedScenario) -> KeptOrder | None:
    run = saved.runs.get(KEPT_ORDER)
    return read_record(run.content, KeptOrder, f"The order of '{saved.name}'", _FORMAT) if run else None
