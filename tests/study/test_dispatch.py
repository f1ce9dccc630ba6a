import pytest

from coldshift.study.dispatch import dispatch
from support.made_up.plants import make_plant


def test_the_optimum_trims_with_c3_where_the_fixed_order_takes_c2():
    result = dispatch(make_plant(), 3100, "optimal")
    assert result.cooling_kw == pytest.approx({"C1": 2935, "C2": 0, "C3": 165, "C4": 0})
    assert result.power_kw == pytest.approx(124 + 138 * (2935 - 220) / 2780 + 142)


@pytest.mark.parametrize("policy", ["fixed", "optimal"])
def test_no_load_and_too_much(policy):
    assert dispatch(make_plant(), 0, policy).power_kw == 0
    result = dispatch(make_plant(), 10_000, policy)
    assert (result.power_kw, result.unmet_kw) == pytest.approx((1539, 763))
