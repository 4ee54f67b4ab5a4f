import pytest

from stylesize.reading.model_names import size_matcher


@pytest.mark.parametrize(
    ("sizes", "labels", "places"),
    [
        (["S", "M", "XXL"], ["small", "'M", "2XL", "XL", ""], [0, 1, 2, -1, -1]),
        (["00", "0", "8", "8.5"], ["0", "00", "08", "8,5", "8 1/2"], [1, 0, 2, 3, 3]),
        (["XL", "XXL"], ["2X"], [1]),
        (["XL", "XXL"], ["1X", "2X"], [-1, -1]),
    ],
)
def test_a_size_is_found_in_any_spelling_and_no_other_size_is(sizes, labels, places):
    assert list(map(size_matcher(sizes, labels), labels)) == places


def test_a_label_that_was_not_announced_is_found_too():
    assert size_matcher(["S", "M"], [])("Medium") == 1
