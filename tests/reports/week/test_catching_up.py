from types import SimpleNamespace

import pandas as pd

from stylesize.chain.replenishing import ShippingTerms
from stylesize.reports.week.findings import catch_up_sentence


def test_a_shipment_far_above_a_weeks_sales_says_so():
    plan = SimpleNamespace(to_send=pd.DataFrame({"units": [200, 120]}))
    assert "3.2 weeks of recent sales" in catch_up_sentence(plan, 100, ShippingTerms(12))
    assert catch_up_sentence(plan, 200, ShippingTerms(12)) == ""
