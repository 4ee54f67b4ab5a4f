"""Forecast against actual: the headline, and the styles furthest ahead and behind with what to do."""

from typing import Any

import numpy as np
import pandas as pd

from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, percent
from stylesize.workflows.look_back import LookBack

_SHOWN = 4
_BEYOND_CHANCE = 2.0  # standard deviations of Poisson demand
_SHORT_SUPPLY, _LONG_SUPPLY = 8, 26  # weeks


def look_back_finding(back: LookBack) -> Finding:
    forecast, sold, lost = (back.styles[name].sum() for name in ("forecast", "sold", "lost"))
    off = (sold + lost) / max(forecast, 1) - 1
    against = (
        "as forecast"
        if abs(off) < 0.005
        else f"{percent(abs(off))} {'above' if off > 0 else 'below'} forecast"
    )
    came = f"{count(sold)} sold" + (
        f" and about {count(lost)} were lost to stock-outs" if lost >= 0.5 else ""
    )
    detail = (
        f"{came}, against {count(forecast)}. By style, the forecast was off by {percent(back.wape)} (WAPE)."
    )
    if back.new_units >= 0.5:
        detail += f" Styles with no forecast sold {count(back.new_units)} more."
    return Finding(
        percent(off, signed=True), f"From {back.first_day} to {back.last_day}, demand was {against}.", detail
    )


def furthest_off(back: LookBack) -> pd.DataFrame:
    """Those ahead, then those behind. A difference that chance could make is left out."""
    styles = back.styles[
        back.styles["difference"].abs() > _BEYOND_CHANCE * np.sqrt(back.styles["forecast"] + 1)
    ]
    ahead = styles[styles["difference"] > 0].nlargest(_SHOWN, "difference")
    behind = styles[styles["difference"] < 0].nsmallest(_SHOWN, "difference")
    shown = pd.concat([ahead, behind])
    figures = {
        "forecast": "Forecast",
        "sold": "Sold",
        "lost": "Lost, estimated",
        "difference": "Ahead or behind",
    }
    table = shown[list(figures)].round().astype(int).rename(columns=figures)
    table.insert(0, "Style", shown["style"])
    return table.assign(**{"What to do": [_what_to_do(style) for style in shown.itertuples()]})


def _what_to_do(style: Any) -> str:
    is_known = not np.isnan(style.in_stock)
    lasts = "it did not sell" if np.isinf(style.weeks_of_supply) else ""
    if is_known and np.isfinite(style.weeks_of_supply):
        lasts = f"stock and orders last {counted(round(style.weeks_of_supply), 'week')}"
    if style.difference > 0:
        if not is_known:
            return "Check its stock, and reorder on Buy"
        return (
            f"Reorder on Buy: {lasts}"
            if style.weeks_of_supply < _SHORT_SUPPLY
            else f"Keep stores filled: {lasts}"
        )
    if is_known and not style.in_stock:
        return "It is out of stock" + (
            f": chase the {count(style.on_order)} on order" if style.on_order else ""
        )
    if style.on_order and not style.weeks_of_supply < _SHORT_SUPPLY:
        return f"Cut or delay the {count(style.on_order)} on order"
    return f"Move it or mark it down: {lasts}" if style.weeks_of_supply > _LONG_SUPPLY else "Reorder less"
