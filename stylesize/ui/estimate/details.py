"""The Estimate page's cards and tabs."""

from functools import partial

import pandas as pd

from stylesize.arrays import content_digest
from stylesize.estimation import Comparison, FitOptions, RangeFit, compare_models
from stylesize.model import alpha_from_beta
from stylesize.reports.estimate.charts import likelihood_trace
from stylesize.reports.estimate.findings import NO_STOCK_COUNTS
from stylesize.reports.look import GREY
from stylesize.reports.plan.tables import model_table
from stylesize.reports.words import alpha_text, counted, percent
from stylesize.ui.estimate import running
from stylesize.ui.shell import jobs, session, show

_SIGNIFICANT = 0.05


def cards(fit: RangeFit) -> list[show.Card]:
    """β, α and the test of substitution where sizes have neighbours, and what the estimate rests on."""
    return [*(_substitution_cards(fit) if fit.has_neighbours else ()), _basis_card(fit)]


def _substitution_cards(fit: RangeFit) -> list[show.Card]:
    found, beta = fit.substitution, fit.market.beta
    origin, span = ("estimated", "95% interval") if found.estimated else ("assumed", "The data allow")
    rates = {"Up": found.up, "Down": found.down} if found.up else {span: found.interval}
    spans = [f"{name}: {rate.low:.2f} to {rate.high:.2f}" for name, rate in rates.items() if rate]
    return [
        show.Card(
            "Would take the next size, β₀",
            f"{beta:.2f}",
            spans or ["The data say nothing on it"],
            beside_value=origin,
        ),
        show.Card(
            "Size fussiness, α₀",
            alpha_text(alpha_from_beta(beta)),
            ["0: the next size is as good. Higher: fewer accept it."],
            beside_value=origin,
        ),
        _test_card(fit),
    ]


def _test_card(fit: RangeFit) -> show.Card:
    title, found = "Do shoppers substitute at all?", fit.substitution
    if found.likelihood_ratio is None or found.p_value is None:
        return show.Card(title, "Not tested", ["That needs stock counts with sizes that ran out"], GREY)
    may_be_none = found.interval is not None and found.interval.low == 0
    shown = "Probably" if found.departs_from_model or may_be_none else "Yes"
    return show.Card(
        title,
        shown if found.p_value < _SIGNIFICANT else "Not shown",
        [f"Likelihood ratio {found.likelihood_ratio:,.1f}, {_chance(found.p_value)}"],
        GREY,
    )


def _basis_card(fit: RangeFit) -> show.Card:
    state = "Converged" if fit.converged else "Not converged"
    units = f"On {counted(fit.units_sold.sum(), 'unit')} sold"
    return show.Card("The estimate", "Sales only" if fit.out_of_stock is None else state, [units], GREY)


def _chance(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def settings(fit: RangeFit, options: FitOptions) -> None:
    """The options in force, and what their filters removed."""
    running.settings_form(options, "Estimate again")
    if fit.removed:
        removed = sum(each.units for each in fit.removed)
        show.section(
            f"The filters removed {percent(removed / (removed + fit.units_sold.sum()))} of the units sold."
        )
        rows = [(each.reason, each.rows, each.units) for each in fit.removed]
        show.table(pd.DataFrame(rows, columns=["Left out", "Store-period-styles", "Units"]))


def rivals(fit: RangeFit, options: FitOptions) -> None:
    """The paper's Table 2 on this range."""
    if fit.out_of_stock is None:
        show.section(f"{NO_STOCK_COUNTS}, there is nothing to compare.", "The methods differ on stock-outs.")
        return
    history = session.history()
    subject = content_digest(history.digest, options)

    def compare(job: jobs.Job) -> Comparison:
        return compare_models(
            history, options, progress=partial(job.report, stage="Fitting and scoring each method")
        )

    if not jobs.find("rivals", subject):
        show.quiet(
            "Each method learns from part of your data and is scored on the rest, as in the paper's Table 2."
        )
    if comparison := jobs.result_of("rivals", subject, "Compare the methods", compare):
        among = ", on shares among buyers" if comparison.among_buyers else ""
        show.section(
            comparison.verdict,
            f"Scored on held-out {comparison.held_out}{among}. Lower is better. KL (Kullback-Leibler "
            "divergence) is how surprised a method was by what sold; MAE is its mean absolute error.",
        )
        show.table(model_table(comparison))
        show.checklist(comparison.notes, key="rivals")


def convergence(fit: RangeFit, _options: FitOptions) -> None:
    """How EM ended, and the check of the model."""
    if not fit.trace:
        cause = f"{NO_STOCK_COUNTS}, there is nothing for EM to fill in"
        show.section(f"{cause}." if fit.out_of_stock is None else "EM started at its answer.")
        return
    ending = "settled" if fit.converged else "was still moving"
    show.section(
        f"EM {ending} after {counted(len(fit.trace), 'iteration')}.",
        "It stops when no figure has 0.02 standard errors still to move, not when the line looks flat. The "
        "line can dip, because each step also re-estimates how far styles and stores differ.",
    )
    show.chart(likelihood_trace(fit.trace), "trace")
    if fit.substitution.estimated and (far := fit.substitution.far_spill):
        measured = (
            f"The rate is {far.rate:z.2f} on β₀'s scale, where the model says 0 ({_chance(far.p_value)})."
        )
        if far.shows:
            show.section(
                "A missing size also lifts the sales of sizes two away.",
                f"{measured} Either shoppers move two sizes, or sizes are not missing at random and β₀ "
                "is too high. Check that your plan holds at a lower and a higher β₀.",
            )
        else:
            show.section("There is no clear spill from two sizes away.", measured)
