"""The units that a buyer types over. Each edit is saved with the order that it makes."""

from collections.abc import Iterable
from dataclasses import replace

from stylesize.arrays import content_digest
from stylesize.chain.buying import Buy
from stylesize.chain.buying.editing import BuyEditor, Edits
from stylesize.messages import InputError
from stylesize.reports.words import counted
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, jobs, session
from stylesize.ui.shell.background.run import BackgroundRun
from stylesize.workflows.buying import buy_editor
from stylesize.workspace import Workspace, saved_buy
from stylesize.workspace.saved_buy import SavedBuy

EDITOR = "buy-lines"
_JOB = "buy editor"


def subject(buy: Buy) -> str:
    """The same for an order and for all that edits make of it."""
    settings = replace(current_buy.required_settings(), terms=replace(buy.terms, overrides=()))
    return content_digest(current_buy.grounds(), settings, buy.before_edits or buy.totals)


def get_ready(buy: Buy) -> BackgroundRun:
    """In the background, so that the first edit is as quick as the others."""
    basis, about = current_buy.basis(), subject(buy)
    net_of_stock = current_buy.required_settings().net_of_stock
    return jobs.find(_JOB, about) or jobs.start(
        _JOB, about, lambda _: buy_editor(basis, buy, net_of_stock), quick=jobs.is_small_chain(basis.ranges)
    )


def edit(buy: Buy, edits: Edits) -> None:
    if not edits:
        return
    run = get_ready(buy)
    run.wait(None)
    editor: BuyEditor | None = run.result
    if editor is None:
        raise InputError(run.problem or "The order has changed in another window. Type the units again.")
    edited, grounds, settings = (
        editor.edited(buy, edits),
        current_buy.grounds(),
        current_buy.required_settings(),
    )

    def change(workspace: Workspace) -> Workspace:
        if (saved_buy.buy_settings(workspace) or settings).terms != buy.terms:
            raise InputError("The order has changed in another window. Type the units again.")
        workspace = saved_buy.with_buy_settings(workspace, replace(settings, terms=edited.terms))
        return saved_buy.with_buy(workspace, SavedBuy(edited, saved_buy.settings_digest(workspace), grounds))

    session.save(change)


def leave_out(buy: Buy, styles: Iterable[str]) -> None:
    edit(buy, dict.fromkeys(styles, 0))
    inputs.renew(EDITOR)


def buttons(buy: Buy | None) -> None:
    if buy and buy.before_edits:
        inputs.action("Rebalance", current_buy.renew, help="Keep your units, and work out the rest again.")
    if styles := {cell.style for cell in current_buy.required_settings().terms.overrides}:
        inputs.action(f"Clear {counted(len(styles), 'edit')}", _clear)


def _clear() -> None:
    current_buy.change_terms(overrides=())
    inputs.renew(EDITOR)
