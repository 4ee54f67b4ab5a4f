from types import SimpleNamespace

import pandas as pd

from stylesize.chain.replenishing import ShippingTerms
from stylesize.reports.week.findings import plan_notes
from testkit.notes import figures


def test_a_shipment_far_above_a_weeks_sales_says_so():
    totals = pd.DataFrame({"sales_with": [5], "sales_without": [5]})
    plan = SimpleNamespace(to_send=pd.DataFrame({"units": [200, 120]}), totals=totals)
    (note,) = plan_notes(plan, 100, ShippingTerms(12))
    assert (note.kind, figures(note.text)) == ("assumption", [3.2])
    assert plan_notes(plan, 200, ShippingTerms(12)) == []
