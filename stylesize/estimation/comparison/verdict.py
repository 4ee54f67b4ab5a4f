"""The paper's Table 2 on the planner's own data, with a verdict: cross-validation by store.

Each store is held out once, where the paper draws 40 random halves. The verdict is a paired 95% t test on KL
over the held-out stores, or over store-periods with fewer than eight stores. A win means beating every rival.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from stylesize.arrays import Floats, Ints
from stylesize.estimation.comparison.holdout import (
    CONTENDERS,
    OURS,
    PAPER,
    FoldScores,
    parameter_count,
    score_fold,
)
from stylesize.estimation.evidence.filters import filtered
from stylesize.estimation.evidence.shelves import shelves_of, sum_by
from stylesize.estimation.notes import stock_facts
from stylesize.estimation.options import DEFAULTS, FitOptions
from stylesize.history import RangeHistory
from stylesize.messages import InputError, Note
from stylesize.tolerances import ROUNDING

_FOLDS = 5
_FEWEST_SHELVES = 4
_FEWEST_STORES = 8  # with fewer, the noise is judged from store-periods

Outcome = Literal["win", "lose", "noise"]


@dataclass(frozen=True)
class ModelScore:
    """Held-out errors per visitor, or per buyer; lower is better. `kl_gap` is its KL less StyleSize's."""

    name: str
    description: str
    parameters: int
    kl: float
    mae: float
    no_purchase_kl: float | None
    kl_gap: float
    kl_gap_error: float


@dataclass(frozen=True)
class Comparison:
    """`scores` start with StyleSize's default estimate, which `outcome` and `verdict` are about."""

    held_out: Literal["stores", "periods"]
    among_buyers: bool
    scores: tuple[ModelScore, ...]
    outcome: Outcome
    verdict: str
    notes: tuple[Note, ...]


def compare_models(
    history: RangeHistory,
    options: FitOptions = DEFAULTS,
    *,
    progress: Callable[[int, int], None] | None = None,
    seed: int = 0,
) -> Comparison:
    """Hold out each store once, in up to five groups; for a single store, its periods."""
    history = _comparable(filtered(history, options).history, options)
    by_store = len(history.stores) > 1
    folds = _score_folds(history, history.store if by_store else history.period, options, progress, seed)
    weight, losses = _by_unit(history.name, folds)
    scores = _scores(history, options, weight, losses)
    held_out: Literal["stores", "periods"] = "stores" if by_store else "periods"
    outcome, verdict = _verdict(scores, float(stdtrit(len(weight) - 1, 0.975)), held_out)
    return Comparison(held_out, history.visitors is None, scores, outcome, verdict, _notes(history))


def _comparable(history: RangeHistory, options: FitOptions) -> RangeHistory:
    """Settle the visitor counts once, so that every fold has all of them or none."""
    if not history.sold.any() or not stock_facts(history, options).usable:
        raise InputError(
            f"Size range '{history.name}': the models differ in how they read stock-outs, so comparing them "
            "needs sales with stock counts. Add the stock, or widen the filters."
        )
    shelves = shelves_of(history)
    if shelves.visitors is None:
        return replace(history, visitors=None)
    visitors = np.full((len(history.stores), len(history.periods)), np.nan)
    visitors[shelves.store, shelves.period] = shelves.visitors
    return replace(history, visitors=visitors)


def _score_folds(
    history: RangeHistory,
    unit: Ints,
    options: FitOptions,
    progress: Callable[[int, int], None] | None,
    seed: int,
) -> list[FoldScores]:
    units = int(unit.max()) + 1
    fold_of_row, count = np.random.default_rng(seed).permutation(units)[unit] % _FOLDS, min(_FOLDS, units)
    folds = []
    for fold in range(count):
        folds.append(score_fold(history, fold_of_row == fold, options))
        if progress:
            progress(fold + 1, count)
    return [each for each in folds if each is not None]


def _by_unit(name: str, folds: list[FoldScores]) -> tuple[Floats, Floats]:
    """The weights and losses of the independent pieces of evidence: stores, or else shelves."""
    if sum(np.count_nonzero(fold.weight) for fold in folds) < _FEWEST_SHELVES:
        raise InputError(f"Size range '{name}' has too few sales to hold some out. Add stores or periods.")
    weight = np.concatenate([fold.weight for fold in folds])
    losses = np.concatenate([fold.losses for fold in folds], axis=2)[:, :, weight > 0]
    store = pd.factorize(np.concatenate([fold.stores for fold in folds])[weight > 0])[0]
    unit = store if store.max() + 1 >= _FEWEST_STORES else np.arange(len(store))
    return sum_by(unit, weight[weight > 0]), np.apply_along_axis(lambda each: sum_by(unit, each), 2, losses)


def _scores(
    history: RangeHistory, options: FitOptions, weight: Floats, losses: Floats
) -> tuple[ModelScore, ...]:
    means, gaps = losses.sum(axis=2) / weight.sum(), losses[:, 0] - losses[0, 0]
    gap = means[:, 0] - means[0, 0]
    error = np.std(gaps - np.outer(gap, weight), axis=1, ddof=1) * np.sqrt(len(weight)) / weight.sum()
    return tuple(
        ModelScore(
            name=each.name,
            description=each.description,
            parameters=parameter_count(each, history, options),
            kl=float(means[i, 0]),
            mae=float(means[i, 1]),
            no_purchase_kl=None if history.visitors is None else float(means[i, 2]),
            kl_gap=float(gap[i]),
            kl_gap_error=float(error[i]),
        )
        for i, each in enumerate(CONTENDERS)
    )


def _verdict(scores: tuple[ModelScore, ...], critical: float, held_out: str) -> tuple[Outcome, str]:
    others = sorted(scores[1:], key=lambda score: score.kl)
    place = f"On {held_out} left out of the fit"
    if better := [each.name for each in others if each.kl_gap < -critical * each.kl_gap_error - ROUNDING]:
        lead = -others[0].kl_gap / scores[0].kl
        reason = (
            "That is the same model, estimated more simply; you can switch to it under Method."
            if better == [PAPER.name]
            else "The data have a pattern that the model misses, such as styles with their own size curves."
        )
        return "lose", (
            f"{place}, {_and(better)} predicted sales better than {OURS.name}, by {lead:.2%} at most but by "
            f"more than chance. {reason}"
        )
    if tied := [each.name for each in others if each.kl_gap <= critical * each.kl_gap_error + ROUNDING]:
        beaten = " It beat the others." if len(tied) < len(others) else ""
        return (
            "noise",
            f"{place}, the difference between {OURS.name} and {_and(tied)} is within the noise.{beaten}",
        )
    return "win", (
        f"{place}, {OURS.name} predicted sales better than every other method, by more than chance. "
        f"{others[0].name} came closest."
    )


def _and(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _notes(history: RangeHistory) -> tuple[Note, ...]:
    notes = [
        f"Every method sees which sizes opened a period in stock. Only {OURS.name} uses how long they last."
    ]
    notes.append(
        "The verdict goes by KL. Where most sizes sell nothing in a period, MAE rewards a low forecast."
    )
    if history.visitors is None:
        notes.append("Without visitor counts, the scores are for what buyers chose, not for how many bought.")
    return tuple(Note("info", text) for text in notes)
