import math

import pytest

import wearcast as wc

D = 0.049
BEND = {"bend_radius_diameters": 5, "geometry_factor": 1, "material": "ss316"}
SAND = {"sand_rate": 1e-4, "particle_diameter": 200e-6}
FLUID = SAND | {"liquid_density": 1000, "gas_density": 1.2, "surface_tension": 0.072}
FLUID |= {"liquid_viscosity": 1e-3, "gas_viscosity": 1.8e-5}


def chen(pattern, **options):
    inner = {"single_phase": {"model": "dnv-bend", **BEND}}
    return wc.erosion("chen", pattern=pattern, diameter=D, **inner | options)


def bend(velocity, holdup, liquid, gas):
    density = 1000 * holdup + 1.2 * (1 - holdup)
    viscosity = (1e-3 * liquid + 1.8e-5 * gas) / (liquid + gas)
    model = wc.erosion("dnv-bend", diameter=D, **BEND)
    return model.rate(SAND, velocity=velocity, density=density, viscosity=viscosity).mm_per_year


def entrained(liquid, gas):
    weber = 1.2 * gas**2 * D / 0.072 * (998.8 / 1.2) ** (1 / 3)
    return math.tanh(7.25e-7 * weber**1.25 * (1e6 * liquid * D) ** 0.25)


def test_bubble_flow_is_the_uniform_mixture():
    rate = chen("bubble").rate(FLUID, liquid_velocity=4, gas_velocity=6)
    assert rate.mm_per_year == pytest.approx(bend(10, 0.4, 4, 6))
    assert not rate.warnings


def test_annular_flow_is_the_gas_core():
    e = entrained(1, 40)
    rate = chen("annular").rate(FLUID, liquid_velocity=1, gas_velocity=40)
    assert rate.mm_per_year == pytest.approx(e * bend(40 + e, e / (40 + e), 1, 40))


def test_slug_flow_counts_the_sand_in_the_slugs():
    # Hansen (2016), equations 3.56 to 3.63, in a vertical pipe.
    e, length, body = entrained(1, 9), 16 * D, 1 / (1 + (10 / 8.66) ** 1.39)
    front = 12 + 0.35 * math.sqrt(9.80665 * D)
    film = ((body * (front - 10) + 1) * (9 + e) - front * e) / (front * 9)
    share = length * body * 10 / (length * body * 10 + 3 * film * (1 - e) / film)
    rate = chen("slug", inclination="90 deg", film_length=3).rate(
        FLUID, liquid_velocity=1, gas_velocity=9
    )
    holdup = (length * body + 3 * film) / (length + 3)
    assert rate.mm_per_year == pytest.approx(share * bend(10, holdup, 1, 9))


def test_both_models_ranges_are_checked():
    rate = chen("bubble").rate(FLUID, liquid_velocity=4, gas_velocity=[6, 300])
    for name in ("gas_velocity", "reduced_density", "velocity"):
        assert rate.outside[name].tolist() == [False, True]


def test_it_asks_for_what_both_models_need():
    assert chen("bubble").missing(FLUID.keys() - SAND.keys()) == [
        "liquid_velocity",
        "gas_velocity",
        *SAND,
    ]


@pytest.mark.parametrize("gas", [0, 10])
def test_no_flow_gives_no_loss_and_dry_gas_is_refused(gas):
    for model in (chen("annular"), chen("slug", inclination=0, film_length=1)):
        if gas:
            with pytest.raises(wc.InputError, match="dry gas"):
                model.rate(FLUID, liquid_velocity=0, gas_velocity=gas)
        else:
            assert model.rate(FLUID, liquid_velocity=0, gas_velocity=0).mm_per_year == 0


@pytest.mark.parametrize(
    ("inner", "message"),
    [
        (
            {"model": "mclaury-shirazi", "fitting": "tee", "brinell": 99, "sharpness": 1},
            "no single",
        ),
        ("de-waard-1991", "no single-phase erosion"),
        ({"model": "api-14e", "c": 100}, "gives no rate"),
        ({"model": "dnv-bend", "diameter": 0.1, **BEND}, "single_phase.diameter: differs"),
        ({"model": "dnv-bend", **BEND, "gap": 1}, "single_phase.gap: unknown key"),
    ],
)
def test_an_unfit_inner_model_is_refused(inner, message):
    with pytest.raises(wc.OptionError, match=message):
        chen("bubble", single_phase=inner)
