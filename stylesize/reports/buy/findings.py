"""What a buy comes to, in a sentence or two, and what it rests on."""

from stylesize.chain.buying import Buy, BuyTerms
from stylesize.forecasting import is_far
from stylesize.messages import Note
from stylesize.reports import words
from stylesize.reports.finding import Finding
from stylesize.reports.likely import likely_money, money_range, units_range
from stylesize.reports.words import count, counted, joined, money, percent
from stylesize.settings import Stocking

_WORTH_SAYING = 0.1  # of the profit
_MOSTLY_LEFT = 0.5  # of the units ordered
_MUCH_LOST = 1.5  # demand over recent sales
USUAL_SELL_THROUGH = 0.7  # what Buy's first question starts at
STOCKING_NAMES: dict[Stocking, str] = {
    "pooled": "Refilled, and share stock",
    "refilled": "Refilled only",
    "pushed": "Pushed once",
}


def buy_finding(buy: Buy) -> Finding:
    totals, weeks, (shortest, longest) = buy.totals, counted(buy.terms.weeks, "week"), buy.lead_times
    if shortest < longest:
        weeks += f" from each style's delivery, in {_lead_times(buy)} weeks,"
    elif longest:
        weeks += f" from week {round(longest + 1, 1):g}"
    if not totals.units:
        return Finding("Order nothing", f"Order nothing for the next {weeks}.")
    units = counted(totals.units, "unit")
    answer = f"Order {units} of {counted(totals.styles, 'style')}"
    answer += f" for {money(totals.cost, buy.currency)}" if totals.cost else ""
    if has_profit(buy):
        profit = totals.added_profit
        answer += (
            f": over {weeks} that adds {likely_money(profit, buy.currency)} of profit "
            f"(likely range {money_range(profit, buy.currency)})."
        )
        if _loses_without_fetching(buy):
            answer += f" {_without_fetching(buy)}"
    else:
        answer += f": over {weeks.rstrip(',')}, {units_range(totals.units_sold)} of them are likely to sell."
    return Finding(units, answer, f"{cautions(buy)} {_to_check(buy)}".strip())


def _lead_times(buy: Buy) -> str:
    return " to ".join(dict.fromkeys(f"{round(weeks, 1):g}" for weeks in buy.lead_times))


def order_finding(buy: Buy) -> Finding:
    """For a page, which lists the `caution_notes` apart."""
    totals, currency = buy.totals, buy.currency
    if not totals.units:
        owned = f"{counted(totals.stock, 'unit')} are owned or on order." if totals.stock > 1 else ""
        return Finding("Order nothing", "Order nothing for now.", f"{owned} {_what_edits_did(buy)}".strip())
    units = counted(totals.units, "unit")
    cost = f" for {money(totals.cost, currency)}" if totals.cost else ""
    detail = (
        f"{percent(totals.units_sold.mean / totals.units)} should sell in {counted(buy.terms.weeks, 'week')}"
    )
    if has_profit(buy):
        profit = totals.added_profit
        detail += (
            f", adding {likely_money(profit, currency)} of profit (likely {money_range(profit, currency)})"
        )
    net = f", net of {count(totals.stock)} owned" if totals.stock else ""
    answer = f"Order {units} of {counted(totals.styles, 'style')}{cost}{net}."
    return Finding(units, answer, f"{detail}. {_what_edits_did(buy)}".strip())


def _what_edits_did(buy: Buy) -> str:
    if (before := buy.before_edits) is None:
        return ""
    units = f"{buy.totals.units - before.units:+,} units".replace("-", "\N{MINUS SIGN}")
    profit = money(buy.totals.added_profit.mean - before.added_profit.mean, buy.currency, signed=True)
    return f"Your edits: {units}, {profit} of profit." if has_profit(buy) else f"Your edits: {units}."


def caution_notes(buy: Buy) -> list[Note]:
    texts = (
        _mostly_left_over(buy),
        _without_fetching(buy),
        _against_recent_sales(buy) or _on_lost_sales(buy),
    )
    bare = (text.removeprefix("Take care: ") for text in texts if text)
    return [Note("warning", text[0].upper() + text[1:]) for text in bare]


def _loses_without_fetching(buy: Buy) -> bool:
    return (buy.profit_without_fetching or 0) < 0 < buy.totals.added_profit.mean


def cautions(buy: Buy) -> str:
    """What weakens the order's headline, and is not in it. It may be empty."""
    fetching = "" if _loses_without_fetching(buy) else _without_fetching(buy)
    against_sales = _against_recent_sales(buy) or _on_lost_sales(buy)
    return " ".join(filter(None, [_mostly_left_over(buy), fetching, against_sales]))


def is_mostly_left_over(buy: Buy) -> bool:
    """A high margin makes it pay to order far more than will probably sell."""
    return buy.totals.units_sold.mean < (1 - _MOSTLY_LEFT) * buy.totals.units


def _mostly_left_over(buy: Buy) -> str:
    if not is_mostly_left_over(buy):
        return ""
    left = 1 - buy.totals.units_sold.mean / buy.totals.units
    worth = f", and the profit counts those units at {percent(buy.terms.leftover_value)} of cost"
    is_counted = has_profit(buy) and buy.terms.leftover_value > 0
    return f"Expect {percent(left)} of this order to be left over{worth if is_counted else ''}."


def _without_fetching(buy: Buy) -> str:
    """Empty unless the pool's profit depends much on stores getting the sizes that they lack."""
    profit, less = buy.totals.added_profit.mean, buy.profit_without_fetching
    if less is None or profit - less <= _WORTH_SAYING * abs(profit):
        return ""
    outcome = (
        f"{'adds' if less >= 0 else 'loses'} about "
        f"{words.rough_money(abs(less), profit - less, buy.currency)}"
    )
    return f"The profit counts on stock being shared between stores; on refills alone it {outcome}."


def has_profit(buy: Buy) -> bool:
    return bool(buy.styles["added_profit"].notna().any())


def _against_recent_sales(buy: Buy) -> str:
    """Empty unless the reorders, or the forecast, are far from what the recent rate of sale would sell."""
    totals, would_sell = buy.totals, buy.totals.recent_pace
    if would_sell is None:
        return ""
    reordered = int(buy.styles.loc[buy.styles["like"] == "", "units"].sum())
    demand = "demand with every size in stock" if buy.counts_lost_sales else "the forecast"
    of_reorder = far_from_rate_of_sale(
        "the reorder", reordered, would_sell, buy.sale_weeks_lately, is_top_up=totals.stock > 0
    )
    return of_reorder or far_from_rate_of_sale(
        demand, totals.forecast, would_sell, buy.sale_weeks_lately, is_top_up=False
    )


def _on_lost_sales(buy: Buy) -> str:
    """Empty unless the reorders rest mostly on shoppers whom the stores had to turn away."""
    styles = buy.styles[(buy.styles["like"] == "") & (buy.styles["units"] > 0)]
    if not (buy.counts_lost_sales and buy.weeks_lately and styles["sold_lately"].sum()):
        return ""
    times = styles["forecast"].sum() / (styles["sold_lately"].sum() / buy.weeks_lately * buy.terms.weeks)
    if times < _MUCH_LOST:
        return ""
    return (
        f"With every size in stock, we expect {times:.1f} times these styles' recent sales; "
        "the order rests on that."
    )


def far_from_rate_of_sale(
    what: str, units: float, would_sell: float, sale_weeks: float, *, is_top_up: bool
) -> str:
    """Against what the recent rate of sale `would_sell`. A top-up may well be far below that."""
    is_below = units < would_sell
    if not is_far(units, would_sell) or (is_below and is_top_up):
        return ""
    sale = f" That rate includes {counted(sale_weeks, 'sale or peak week')}." if sale_weeks else ""
    return (
        f"Take care: {what}, {counted(round(units), 'unit')}, is far {'below' if is_below else 'above'} "
        f"the {count(round(would_sell))} that would sell at the recent rate of sale.{sale}"
    )


def term_sentences(buy: Buy) -> list[str]:
    return [
        f"Expected profit given up for the {each.term.replace('least', 'target')}: "
        f"{money(each.profit, buy.currency)}."
        for each in buy.term_costs
    ]


def buy_assumptions(buy: Buy) -> dict[str, str]:
    terms, finding = buy.terms, buy_finding(buy)
    return {
        "The order": f"{finding.answer} {finding.detail}".strip(),
        "Profit": (
            "What the order adds to the profit of stock already owned. Its likely range is for one season."
        ),
        "Size ranges": joined(list(buy.by_range), most=50),
        "Weeks": f"{terms.weeks:g}, after a lead time of {_lead_times(buy)}",
        "A leftover is worth": f"{percent(terms.leftover_value)} of cost",
        "Stores are": STOCKING_NAMES[terms.stocking].lower(),
        "The first shipment covers": counted(terms.refill_weeks if terms.holds_back else terms.weeks, "week"),
        "Stock taken off": counted(buy.totals.stock, "unit"),
        "Terms": "; ".join(terms_in_force(terms, buy.currency)) or "none",
        "What they cost": " ".join(term_sentences(buy)) or "nothing",
        "Sold lately": f"in the last {counted(buy.weeks_lately, 'week')}"
        if buy.weeks_lately
        else "not known",
    }


def terms_in_force(terms: BuyTerms, currency: str | None) -> list[str]:
    described = (
        terms.budget is not None and f"a budget of {money(terms.budget, currency)}",
        terms.least_sell_through and f"a sell-through of {percent(terms.least_sell_through)} or more",
        terms.style_minimum and f"at least {terms.style_minimum:,} a style",
        terms.multiple > 1 and f"sizes in multiples of {terms.multiple}",
        terms.carton_size > 1 and f"case packs of {terms.carton_size}",
        terms.overrides and f"{counted(len(terms.overrides), 'size')} set by you",
    )
    return [text for text in described if isinstance(text, str)]


def _to_check(buy: Buy) -> str:
    unusual = int((buy.styles["check"] != "").sum())
    if not unusual:
        return ""
    return f"{counted(unusual, 'style')} to check {'comes' if unusual == 1 else 'come'} first."
