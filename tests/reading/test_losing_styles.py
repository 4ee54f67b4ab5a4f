from tests.reading.files import as_text, notes, read


def test_a_style_that_costs_more_than_its_price_is_not_promised_to_stay_out_of_plans():
    """A fixed buy, a locked cell or a forced style can all put it in one."""
    said = notes(read(as_text("style,size,units,price,cost\nA,S,4,100,40\nB,S,4,15,20\n")))
    assert "'B'" in said and "rule" in said
