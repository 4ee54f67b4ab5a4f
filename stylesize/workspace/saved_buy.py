"""What the Buy page keeps among a workspace's runs: its settings, and the results made from them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from stylesize.arrays import content_digest
from stylesize.chain import Allocation, ChainProblem
from stylesize.chain.buying import Buy, BuyTerms, CellUnits
from stylesize.workspace.contents import Workspace
from stylesize.workspace.records import read_record, record_bytes

BUY_SETTINGS, BUY = "buy settings", "buy"
SHARING_SETTINGS, SHARING = "sharing settings", "sharing"
_FORMAT = 1
_BUY_FORMAT = 2  # of the buy and its settings


@dataclass(frozen=True)
class BuySettings:
    """`leftovers` is the planner's answer, in words. An empty `size_range` is all of them.

    Once the order `is_placed`, its overrides only keep what she turned down from being proposed again.
    """

    terms: BuyTerms
    leftovers: str
    size_range: str = ""
    net_of_stock: bool = True
    is_placed: bool = False


@dataclass(frozen=True, eq=False)
class SavedBuy:
    """It was made from the settings, and on the estimate, prices, what-ifs and stock files, that have these
    digests."""

    buy: Buy
    settings: str
    basis: str


@dataclass(frozen=True)
class RangeSharing:
    """How one range's stores are planned one by one. Shares are in percent."""

    top_up: bool
    supply: tuple[CellUnits, ...] | None = None
    holdback: int = 0
    warehouse_value: int = 0
    in_packs: bool = False
    carton_size: int = 6
    most_types: int = 3
    handling_cost: float = 0.0
    supplier_ratio: tuple[int, ...] | None = None


@dataclass(frozen=True)
class SharingSettings:
    ranges: dict[str, RangeSharing] = field(default_factory=dict)


def buy_settings(workspace: Workspace) -> BuySettings | None:
    run = workspace.runs.get(BUY_SETTINGS)
    return _buy_settings(run.content) if run else None


def settings_digest(workspace: Workspace) -> str:
    run = workspace.runs.get(BUY_SETTINGS)
    return content_digest(run.content) if run else ""


def with_buy_settings(workspace: Workspace, settings: BuySettings) -> Workspace:
    return workspace.with_run(BUY_SETTINGS, record_bytes(settings, _BUY_FORMAT))


def saved_buy(workspace: Workspace) -> SavedBuy | None:
    """The buy for the settings in force, if it has been made."""
    run = workspace.runs.get(BUY)
    saved = run and _saved_buy(run.content)
    return saved if saved and saved.settings == settings_digest(workspace) else None


def with_buy(workspace: Workspace, saved: SavedBuy) -> Workspace:
    """A buy whose settings were changed while it ran is not kept."""
    is_current = saved.settings == settings_digest(workspace)
    return workspace.with_run(BUY, record_bytes(saved, _BUY_FORMAT)) if is_current else workspace


def sharing_settings(workspace: Workspace) -> SharingSettings:
    run = workspace.runs.get(SHARING_SETTINGS)
    return _sharing_settings(run.content) if run else SharingSettings()


def with_sharing(workspace: Workspace, size_range: str, sharing: RangeSharing) -> Workspace:
    settings = SharingSettings(sharing_settings(workspace).ranges | {size_range: sharing})
    return workspace.with_run(SHARING_SETTINGS, record_bytes(settings, _FORMAT))


def saved_allocation(workspace: Workspace, problem: ChainProblem) -> Allocation | None:
    run = workspace.runs.get(_allocation_name(problem))
    if run is None:
        return None
    return read_record(run.content, Allocation, "The saved allocation", _FORMAT, problem=problem)


def with_allocation(workspace: Workspace, allocation: Allocation) -> Workspace:
    """Takes the place of the same range's earlier one."""
    name = _allocation_name(allocation.problem)
    for earlier in [other for other in workspace.runs if other.rpartition(" ")[0] == name.rpartition(" ")[0]]:
        workspace = workspace.with_run(earlier, None)
    return workspace.with_run(name, record_bytes(allocation, _FORMAT, without=("problem",)))


def _allocation_name(problem: ChainProblem) -> str:
    return f"{SHARING} {content_digest(problem.market.name)[:8]} {problem.digest}"


@lru_cache(maxsize=8)
def _buy_settings(content: bytes) -> BuySettings:
    return read_record(content, BuySettings, "The saved buy's settings", _BUY_FORMAT)


@lru_cache(maxsize=4)
def _saved_buy(content: bytes) -> SavedBuy:
    saved = read_record(content, SavedBuy, "The saved buy", _BUY_FORMAT)
    return saved if "supplier" in saved.buy.lines else replace(saved, buy=_from_format_1(saved.buy))


def _from_format_1(buy: Buy) -> Buy:
    """It had one set of terms for all styles, and no dates. Its notes tell whether any cost was assumed."""
    terms, delivery = buy.terms, {"supplier": "", "due": ""}
    said = (note.text for note in buy.notes)
    has_assumed_costs = any("so a markup of" in text or "with your what-ifs" in text for text in said)
    quoted = [line.style for line in terms.listed if line.cost is not None]
    styles = buy.styles.assign(
        **delivery,
        lead_weeks=float(terms.lead_weeks),
        description="",
        colour="",
        minimum=terms.style_minimum,
        case_pack=terms.carton_size,
        size_ratio="",
        ratio_cost=float("nan"),
        cost_is_assumed=((buy.styles["like"] != "") | has_assumed_costs) & ~buy.styles["style"].isin(quoted),
    )
    return replace(buy, lines=buy.lines.assign(**delivery), styles=styles)


@lru_cache(maxsize=8)
def _sharing_settings(content: bytes) -> SharingSettings:
    return read_record(content, SharingSettings, "The saved supply and packs", _FORMAT)
