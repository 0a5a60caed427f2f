import pandas as pd
import pytest

from timeflux_spatialssvep.analysis.paired import paired_tests

# Student's sleep data, of 1908. R's t.test gives t = 4.0621, p = 0.002833 and 0.700 to 2.460.
FIRST = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


def test_the_paired_tests_agree_with_a_published_example_and_correct_over_the_pairs():
    values = pd.DataFrame({"a": [*FIRST, 9], "b": [*SECOND, None], "c": [*FIRST, 9]})
    ab, ac, bc = paired_tests(values).to_dict("records")
    figures = [ab[key] for key in ("people", "difference", "from", "to", "t", "p_t")]
    assert figures == pytest.approx([10, 1.58, 0.7001, 2.4599, 4.0621, 0.002833], rel=1e-3)
    # Nine differences are not zero, and all have one sign.
    assert ab["p"] == bc["p"] == pytest.approx(2 / 2**9)
    assert ab["p_holm"] == bc["p_holm"] == pytest.approx(3 * ab["p"])
    assert (ac["people"], ac["difference"], ac["p_holm"]) == (11, 0, 1)
    assert paired_tests(values.head(1)).empty
