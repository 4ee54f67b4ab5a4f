"""The chain's orders of the saved scenarios, side by side, as they were when they were saved."""

from dataclasses import replace

from stylesize.arrays import content_digest
from stylesize.chain.buying import Buy
from stylesize.messages import InputError, Note
from stylesize.reports.buy.what_if import term_settings, what_differs
from stylesize.reports.look import SERIES
from stylesize.reports.words import count, counted, money, money_range, percent
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.what_if import scenario_list
from stylesize.whatif import AS_PLANNED
from stylesize.workflows.order_what_if import OrderFigures, TriedWhatIf
from stylesize.workspace import SavedScenario, saved_buy
from stylesize.workspace.kept_orders import KeptOrder, Setting, kept_order
from stylesize.workspace.saved_buy import BuySettings
from stylesize.workspace.stock import stock_digests

# Orders that differ in these cannot be ranked.
_SCOPE = ("Data", "Size ranges", "Weeks to sell", "Stock taken off")


def on_screen(before: Buy, tried: TriedWhatIf | None) -> KeptOrder:
    workspace, basis = session.workspace(), current_buy.basis()
    what_if = tried.what_if if tried else AS_PLANNED
    assert workspace.fit is not None
    pricing, said = workspace.pricing, {each.name: basis.what_if(each) for each in basis.ranges}
    entered = counted(len(pricing.prices) + len(pricing.costs), "figure")
    markup = f", and a markup of {percent(pricing.markup)}" if pricing.markup else ""
    products = cached_plans.latest(
        lambda: content_digest(basis.model.products), "products digest", *cached_plans.facts_key()
    )
    settings = {
        **{subject: Setting(phrase) for subject, phrase in what_if.describe().items()},
        **_settings(before, current_buy.required_settings(), workspace.history.digest),
        **{
            f"Set for {name}": Setting("; ".join(each.describe()), content_digest(each))
            for name, each in said.items()
            if each.describe()
        },
        "Estimate": Setting("its settings", content_digest(workspace.fit.options)),
        "Stock and order files": Setting("as loaded", content_digest(stock_digests(workspace))),
        "Product facts": Setting("as entered", products),
        "Prices entered": Setting(entered + markup, content_digest(pricing)),
        "Supplier minimums": Setting(
            counted(len(basis.supplier_minimums), "supplier"), content_digest(basis.supplier_minimums)
        ),
    }
    figures = tried.instead.figures if tried else OrderFigures.of(before)
    return KeptOrder(figures, before.currency, what_if, settings)


def section(current: KeptOrder | None) -> None:
    """`current` is None while there is no order on screen to save."""
    saved, orders, problems = session.workspace().scenarios, {}, []
    for each in scenario_list.to_compare(saved):
        try:
            if order := kept_order(each) or _from_saved_buy(each):
                orders[each.name] = order
        except InputError as problem:
            problems.append(Note("warning", f"'{each.name}' cannot be compared. {problem}"))
    if orders and current and current not in orders.values():
        orders.setdefault(scenario_list.ON_SCREEN, current)
    show.section(_verdict(orders))
    if current:
        scenario_list.save_control(current)
    show.checklist(problems, key="scenarios")
    if orders:
        first = next(iter(orders.values()))
        scenario_list.card_rows(
            [
                order_card(
                    name,
                    each.figures,
                    each.currency,
                    SERIES[i % len(SERIES)],
                    first.figures if i and _is_alike(each, first) else None,
                )
                for i, (name, each) in enumerate(orders.items())
            ]
        )
    if len(differing := what_differs({name: each.settings for name, each in orders.items()})):
        show.text_table(differing)
    scenario_list.manage(saved)


def order_card(
    title: str, figures: OrderFigures, currency: str | None, colour: str, against: OrderFigures | None = None
) -> show.Card:
    profit = figures.added_profit
    change, more = "expected profit", ""
    if against:
        gain, units = profit.mean - against.added_profit.mean, figures.units - against.units
        change = "no change" if money(gain) == "0" else money(gain, currency, signed=True)
        more = f" ({count(units, signed=True)})" if units else ""
    lines = [
        f"Likely {money_range(profit.low, profit.high, currency)}",
        f"{counted(figures.units, 'unit')}{more} costing {money(figures.cost, currency)}",
        f"{percent(figures.units_sold / max(figures.units, 1))} sold, "
        f"{count(figures.units - figures.units_sold)} left over",
    ]
    return show.Card(title, money(profit.mean, currency), lines, colour, change)


def _settings(buy: Buy, settings: BuySettings, history_digest: str) -> dict[str, Setting]:
    return {
        "Data": Setting("its sales", history_digest),
        "Size ranges": Setting(settings.size_range or "all"),
        **term_settings(buy.terms, buy.currency),
        "Stock taken off": Setting("yes" if settings.net_of_stock else "no"),
        "Units owned or on order": Setting(count(buy.totals.stock)),
    }


def _from_saved_buy(saved: SavedScenario) -> KeptOrder | None:
    """For a scenario that was saved beside one store's plan, or by an earlier release."""
    then = replace(session.workspace(), runs=saved.runs)
    made, settings = saved_buy.saved_buy(then), saved_buy.buy_settings(then)
    if made is None or settings is None:
        return None
    known, said = _settings(made.buy, settings, saved.history_digest), saved.scenario.what_if
    if said.describe():
        known[f"Set for {saved.scenario.size_range}"] = Setting(
            "; ".join(said.describe()), content_digest(said)
        )
    return KeptOrder(OrderFigures.of(made.buy), made.buy.currency, AS_PLANNED, known)


def _is_alike(first: KeptOrder, second: KeptOrder) -> bool:
    return all(first.settings.get(title) == second.settings.get(title) for title in _SCOPE)


def _verdict(orders: dict[str, KeptOrder]) -> str:
    if len(orders) < 2:
        return "Save this as a scenario, to compare orders."
    (best, first), (next_best, second), *_ = sorted(
        orders.items(), key=lambda pair: -pair[1].figures.added_profit.mean
    )
    if not all(_is_alike(first, other) for other in orders.values()):
        return "These orders are for different data, ranges, weeks or stock, so they are not ranked."
    lead = first.figures.added_profit.mean - second.figures.added_profit.mean
    earns = "the same as" if money(lead) == "0" else f"{money(lead, first.currency)} more than"
    return f"“{best}” earns {earns} “{next_best}”, each on its own assumptions."
