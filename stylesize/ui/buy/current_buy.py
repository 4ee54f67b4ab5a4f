"""The buy that this workspace's settings describe: changing them, working it out, and finding it again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stylesize import workflows
from stylesize.arrays import content_digest
from stylesize.chain.buying import Buy, BuyTerms
from stylesize.messages import Note
from stylesize.model import Market
from stylesize.planning import Rules
from stylesize.reports.buy.findings import USUAL_SELL_THROUGH
from stylesize.ui.shell import cached_plans, inputs, jobs, session, show, stock
from stylesize.whatif import Scenario
from stylesize.workspace import saved_buy
from stylesize.workspace.fact_edits import fact_digests
from stylesize.workspace.saved_buy import BuySettings, SavedBuy
from stylesize.workspace.stock import stock_digests

# What a leftover is first taken to be worth, as a share of its cost. The planner can change it.
LEFTOVERS = {"Written off": 0.0, "Marked down": 0.5, "Sold next season": 0.8}


def settings() -> BuySettings | None:
    """None until the planner has answered the first questions. The demo has answers ready."""
    workspace = session.workspace()
    if (saved := saved_buy.buy_settings(workspace)) or not workspace.is_demo:
        return saved
    return answered("Marked down", least_sell_through=USUAL_SELL_THROUGH)


def required_settings() -> BuySettings:
    found = settings()
    assert found is not None
    return found


def answered(leftovers: str, **terms: Any) -> BuySettings:
    scenario = session.scenario()
    usual_worth = LEFTOVERS[leftovers]
    worth = (scenario.leftover_value or usual_worth) if usual_worth else 0.0
    return BuySettings(BuyTerms(scenario.weeks, leftover_value=worth, **terms), leftovers)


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
    scenarios, made_from = _scenarios(), grounds()
    if saved := saved_buy.saved_buy(workspace):
        jobs.shows("buy")
        if saved.basis != made_from:
            _offer_to_renew()
        return saved.buy
    if chosen.size_range and chosen.size_range not in scenarios:
        show.error(f"These data have no size range '{chosen.size_range}'. Choose what to buy.")
        return None
    digest, save = saved_buy.settings_digest(workspace), session.saver()
    made_on = basis()

    def work(job: jobs.Job) -> Buy:
        return workflows.buy(made_on, chosen.terms, net_of_stock=chosen.net_of_stock, progress=job.report)

    def keep(buy: Buy) -> None:
        if digest:
            save(partial(saved_buy.with_buy, saved=SavedBuy(buy, digest, made_from)))

    quick = jobs.is_small_chain(made_on.ranges)
    return jobs.result_of("buy", subject(), "Work out the order", work, keep=keep, quick=quick, at_once=True)


def finished() -> Buy | None:
    """The buy for the settings in force, for pages that never work one out."""
    if saved := saved_buy.saved_buy(session.workspace()):
        return saved.buy
    run = jobs.find("buy", subject()) if session.workspace().fit and settings() else None
    return run.result if run else None


def basis() -> workflows.Basis:
    what_ifs = {name: each.what_if for name, each in _scenarios().items()}
    return stock.basis(what_ifs, required_settings().size_range or None)


def subject() -> str:
    """A digest of all that the buy would be made from."""
    digest = saved_buy.settings_digest(session.workspace())
    return content_digest(digest or required_settings(), grounds(), inputs.fresh_key("buy"))


def is_current() -> bool:
    """Whether the order on screen rests on today's data, stock, prices and what-ifs."""
    saved = saved_buy.saved_buy(session.workspace())
    return saved is None or saved.basis == grounds()


def _scenarios() -> dict[str, Scenario]:
    return {market.name: _as_it_bears(session.scenario_for(market.name)) for market in fitted_markets()}


def grounds() -> str:
    """A digest of the estimate, prices, what-ifs, stock and product facts."""
    workspace = session.workspace()
    return content_digest(
        [market.digest for market in fitted_markets()],
        workspace.pricing,
        [each.digest for each in _scenarios().values()],
        stock_digests(workspace),
        *cached_plans.latest(partial(fact_digests, workspace), "fact digests", *cached_plans.facts_key()),
    )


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
    with st.container(horizontal=True, vertical_alignment="center"):
        show.notes(
            [
                Note(
                    "warning",
                    "This order is as it was saved. The data, stock, prices or what-ifs have changed since.",
                )
            ]
        )
        inputs.action("Work it out again", renew)
