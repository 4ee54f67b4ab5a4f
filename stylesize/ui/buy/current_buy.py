"""The buy that this workspace's settings describe: changing them, working it out, and finding it again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from stylesize.arrays import content_digest
from stylesize.chain import stock_on_hand
from stylesize.chain.buying import Buy, BuyTerms, RangeToBuy, make_buy
from stylesize.chain.buying.terms import Stocking
from stylesize.forecasting import NO_ADJUSTMENTS
from stylesize.messages import InputError, Note
from stylesize.model import Market
from stylesize.planning import Rules
from stylesize.reports.estimate.range_lines import said_once
from stylesize.ui.shell import inputs, jobs, session, show, stock_uploads
from stylesize.whatif import Scenario, chain_market
from stylesize.whatif.stock_files import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, StockFile
from stylesize.workspace import Workspace, saved_buy
from stylesize.workspace.saved_buy import BuySettings, SavedBuy

# What a leftover is first taken to be worth, as a share of its cost. The planner can change it.
LEFTOVERS = {"Written off": 0.0, "Marked down": 0.5, "Sold next season": 0.8}


def settings() -> BuySettings | None:
    """None until the planner has said what becomes of a leftover. The demo has an answer ready."""
    workspace = session.workspace()
    return saved_buy.buy_settings(workspace) or (answered("Marked down") if workspace.is_demo else None)


def required_settings() -> BuySettings:
    found = settings()
    assert found is not None
    return found


def answered(leftovers: str, stocking: Stocking = "pooled") -> BuySettings:
    scenario = session.scenario()
    worth = LEFTOVERS[leftovers] and (scenario.leftover_value or LEFTOVERS[leftovers])
    return BuySettings(BuyTerms(scenario.weeks, leftover_value=worth, stocking=stocking), leftovers)


def keep(new: BuySettings) -> None:
    """The other pages follow a new answer on leftovers."""
    old = settings()
    session.save(lambda workspace: saved_buy.with_buy_settings(workspace, new))
    if old is None or old.terms.leftover_value != new.terms.leftover_value:
        session.set_scenario(leftover_value=new.terms.leftover_value)


def change(**fields: Any) -> None:
    keep(replace(required_settings(), **fields))


def change_terms(**fields: Any) -> None:
    change(terms=replace(required_settings().terms, **fields))


def term_field(widget: Callable[..., Any], label: str, name: str, **more: Any) -> Any:
    shown = getattr(required_settings().terms, name)
    return inputs.bound(
        widget, label, f"buy-{name}", shown, lambda value: change_terms(**{name: value}), **more
    )


def renew() -> None:
    """Forget the saved buy, so that it is worked out on today's data."""
    inputs.renew("buy")
    session.save(lambda workspace: workspace.with_run(saved_buy.BUY, None))


def forget() -> None:
    session.save(lambda workspace: workspace.with_run(saved_buy.BUY_SETTINGS, None))
    renew()


def fitted_markets() -> tuple[Market, ...]:
    fit = session.workspace().fit
    return fit.model.ranges if fit else ()


def fitted_market(name: str) -> Market | None:
    return next((market for market in fitted_markets() if market.name == name), None)


def result() -> Buy | None:
    """A saved buy is shown as it was made. Otherwise this draws the progress, or what stands in the way."""
    workspace, chosen = session.workspace(), required_settings()
    scenarios = {market.name: _as_it_bears(session.scenario_for(market.name)) for market in fitted_markets()}
    files = stock_uploads.in_force(stock_uploads.FOR_THE_BUY)
    basis = content_digest(
        [market.digest for market in fitted_markets()],
        workspace.pricing,
        [each.digest for each in scenarios.values()],
        stock_uploads.digests(files),
    )
    if saved := saved_buy.saved_buy(workspace):
        if saved.basis != basis:
            _offer_to_renew()
        return saved.buy
    digest, save = saved_buy.settings_digest(workspace), session.saver()
    on_files = _on_stock_files() if chosen.net_of_stock else []

    def work(job: jobs.Job) -> Buy:
        ranges = _ranges(workspace, chosen, scenarios, files)
        buy = make_buy(ranges, chosen.terms, progress=job.report)
        more = (*on_files, *_what_ifs(scenarios, buy), *_on_the_forecast(workspace, ranges, buy))
        buy = replace(buy, notes=(*buy.notes, *more))
        if digest:
            save(partial(saved_buy.with_buy, saved=SavedBuy(buy, digest, basis)))
        return buy

    subject = content_digest(digest or chosen, basis, inputs.fresh_key("buy"))
    return jobs.result_of("buy", subject, "Work out the order", work, at_once=True)


def _as_it_bears(scenario: Scenario) -> Scenario:
    """Without what only one store's plan depends on. The buy has its own horizon and leftover value."""
    return replace(
        scenario,
        place=None,
        weeks=1,
        leftover_value=0.0,
        policy="recommended",
        rules=Rules(),
        top_up=False,
        own_plan=None,
    )


def _offer_to_renew() -> None:
    text = "This order is as it was saved. The data, stock, prices or what-ifs have changed since."
    show.notes([Note("warning", text)])
    inputs.action("Work it out again", renew)


def _ranges(
    workspace: Workspace, chosen: BuySettings, scenarios: dict[str, Scenario], files: dict[str, StockFile]
) -> list[RangeToBuy]:
    assert workspace.fit is not None
    markets, terms = workspace.fit.model.ranges, chosen.terms
    if chosen.size_range and chosen.size_range not in scenarios:
        raise InputError(f"These data have no size range '{chosen.size_range}'. Choose what to buy.")

    def ahead(market: Market, weeks: float, start: float = 0.0, **adjusted: Any) -> Market:
        scenario = scenarios[market.name]
        scenario = replace(scenario, weeks=round(weeks), ahead=replace(scenario.ahead, **adjusted))
        return chain_market(market, workspace.pricing, scenario, start, need_money=False)

    def to_buy(fitted: Market) -> RangeToBuy:
        market = ahead(fitted, terms.weeks, terms.lead_weeks)
        stock = {kind: file.of(market) for kind, file in files.items()}
        history = workspace.history.range(fitted.name)
        in_stores = stock[ON_HAND] if ON_HAND in stock else stock_on_hand(history, market)
        if IN_TRANSIT in stock:
            stock[ON_ORDER] = stock.get(ON_ORDER, 0) + stock[IN_TRANSIT].sum(axis=0)
        return RangeToBuy(
            fitted,
            market,
            waiting=ahead(fitted, terms.lead_weeks, total=None, lift=1.0) if terms.lead_weeks else None,
            in_stores=in_stores,
            warehouse=stock.get(WAREHOUSE),
            on_order=stock.get(ON_ORDER),
            net_of_stock=chosen.net_of_stock,
        )

    return [to_buy(market) for market in markets if chosen.size_range in ("", market.name)]


def _on_stock_files() -> list[Note]:
    made_up = [Note("assumption", "The demo's warehouse is made up.")] * stock_uploads.has_made_up_warehouse()
    return [*made_up, *stock_uploads.notes(stock_uploads.FOR_THE_BUY)]


def _what_ifs(scenarios: dict[str, Scenario], buy: Buy) -> list[Note]:
    notes = []
    for name in buy.by_range:
        scenario = scenarios[name]
        changed = [*scenario.changes.describe(), *[f"β₀ of {scenario.beta}"] * (scenario.beta is not None)]
        changed += ["your own view of the weeks ahead"] * (scenario.ahead != NO_ADJUSTMENTS)
        if changed:
            notes.append(Note("warning", f"{name} is bought with your what-ifs: {'; '.join(changed)}."))
    return notes


def _on_the_forecast(workspace: Workspace, ranges: list[RangeToBuy], buy: Buy) -> list[Note]:
    """Sales that seem to be missing, and what the forecast leaves out. The range with most at stake leads."""
    assert workspace.fit is not None
    bought = sorted(
        (each for each in ranges if each.name in buy.by_range), key=lambda each: -buy.by_range[each.name].cost
    )
    return said_once(
        {
            each.name: [
                *workspace.fit.range(each.name).notes_about("demand"),
                *each.market.notes[len(each.fitted.notes) :],
            ]
            for each in bought
        }
    )
