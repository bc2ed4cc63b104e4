import pytest

from pipecare_gui.analyses.common.plans.pasted_prices import read_prices
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import render

PRICES = {"cost_to_75": "52000", "cost_to_100": "61000", "cost_to_150": "80500"}


@pytest.mark.parametrize(
    "copied",
    [
        "75\t52000\n100\t61000\n150\t80500\n",
        "口径\t1mあたり単価（円）\r\nφ50\t48,000\r\nφ７５\t５２，０００円\r\nφ100\t¥61,000\r\n150mm\t80,500円/m\r\n",
        "管種\t口径\t単価（千円/m）\nDIP\t50～75\t52\nDIP\t100\t61\n\t\t\nDIP\t150\t80.5",
        "75\t5.2万円\n100\t6.1万円\n150\t8.05万円",
        "Diameter\t75\t100\t150\nPrice\t52,000\t61,000\t80,500",
    ],
)
def test_each_price_goes_to_its_diameter(copied):
    assert read_prices(copied) == PRICES


def test_an_open_band_is_the_largest():
    assert read_prices("800\t400000\n800mm超\t700000") == {"cost_to_800": "400000", "cost_larger": "700000"}


@pytest.mark.parametrize(
    ("copied", "said"),
    [
        ("", "copy two columns"),
        ("52000\n61000", "“52000”"),
        ("75\t52000\t47000\n100\t61000\t55000\n150\t80500\t71000", "“75 52000 47000”"),
        ("75\t52000\t47000\n100\t61000\t55000", "“75 52000 47000”"),
        ("DIP\t75\t52000\nPE\t75\t41000", "75 mm has two prices"),
        ("52000\t75\n61000\t100", "“52000 75”"),
        ("75\t-52000", "“75 -52000”"),
        ("75\t0", "“75 0”"),
    ],
)
def test_what_is_not_a_diameter_and_one_price_is_refused(copied, said):
    with pytest.raises(UserError) as refusal:
        read_prices(copied)
    assert said in render(refusal.value.text, "en")
