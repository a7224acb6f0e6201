import pytest

import wearcast as wc

WET = {"temperature": 333.15, "co2_fugacity": 1e5, "co2_pressure": 1e5, "ph": 5.5}
WET |= {"wall_shear": 19, "velocity": 3, "liquid_velocity": 1}
CO2 = [
    entry.plugin(**options)
    for entry in wc.Registry().entries("erosion")
    for options in entry.plugin.examples[:1]
    if entry.plugin.mechanism == "corrosion"
    and "co2_pressure" in entry.plugin(**options).conditions()
]


@pytest.mark.parametrize("model", CO2, ids=lambda model: model.name)
def test_every_co2_model_takes_the_better_of_glycol_and_inhibitor(model):
    """The factors of API RP 581, computed apart."""

    def factor(**treatment):
        return model.rate(WET, **treatment).mm_per_year / model.rate(WET).mm_per_year

    glycol = [0.565141, 0.329877, 0.025119, 0.008]
    assert factor(glycol_fraction=[0.3, 0.5, 0.9, 0.99]) == pytest.approx(glycol, abs=6e-7)
    dosed = {"inhibitor_efficiency": 0.85, "inhibitor_availability": 0.95}
    assert 5 * factor(**dosed) == pytest.approx(0.9625)
    assert factor(**dosed, glycol_fraction=[0.5, 0.9]) == pytest.approx(
        [0.1925, glycol[2]], abs=6e-7
    )


def test_in_a_sum_only_the_corrosion_is_inhibited():
    both = wc.erosion(
        "erosion-corrosion", erosion="dnv-straight-pipe", corrosion="norsok-m506", diameter=0.1
    )
    rate = both.rate(WET, sand_rate=1, inhibitor_efficiency=1, inhibitor_availability=1)
    assert rate.mm_per_year == pytest.approx(2.5e-5 * 3**2.6 / 0.01)


@pytest.mark.parametrize(
    ("treatment", "words"),
    [
        ({"inhibitor_efficiency": 0.9}, "inhibitor_availability: is required"),
        ({"inhibitor_availability": 0.9}, "inhibitor_efficiency: is required"),
        ({"inhibitor_efficiency": 85, "inhibitor_availability": 1}, "at most 1"),
    ],
)
def test_half_an_inhibitor_or_a_percentage_is_refused(treatment, words):
    with pytest.raises(wc.InputError, match=words):
        wc.erosion("norsok-m506").rate(WET, **treatment)
