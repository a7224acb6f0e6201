import csv
import math

import numpy as np
import pytest

import wearcast as wc

TONNE_A_YEAR = 1000 / (365.25 * 86400)
FLOW = {"velocity": 15, "density": 333.3, "viscosity": 3.4e-4, "particle_diameter": 250e-6}
FLOW |= {"sand_rate": 1e-4}
PIPE = {"diameter": 0.1, "material": "duplex"}
BEND = PIPE | {"bend_radius_diameters": 1.5, "geometry_factor": 1}
GALLERY = {"gallery_radius": 0.15, "gap": 0.04, "height": 0.15, "geometry_factor": 1}
REDUCER = PIPE | {"outlet_diameter": 0.05, "angle": "30 deg", "geometry_factor": 1}
NOZZLE = {"flow_area": 0.03, "geometry_factor": 1, "material": "duplex"}

D, GF, ANGLE = {"diameter": "D_m"}, {"geometry_factor": "GF_dimensionless"}, {"angle": "alpha_deg"}
COMPONENTS = {
    "bend": ("dnv-bend", D | GF | {"bend_radius_diameters": "R_pipe_diameters"}),
    "tee": ("dnv-blind-tee", D | GF),
    "straight_pipe": ("dnv-straight-pipe", D),
    "welded_joint_upstream": ("dnv-weld-upstream", D | ANGLE),
    "welded_joint_downstream": ("dnv-weld-downstream", D | {"height": "h_m"}),
    "reducer": ("dnv-reducer", GF | ANGLE | {"diameter": "D1_m", "outlet_diameter": "D2_m"}),
    "choke_gallery": (
        "dnv-choke-gallery",
        D | GF | {"gallery_radius": "R_c_m", "gap": "gap_m", "height": "H_m"},
    ),
    "probes": ("dnv-probe", D | ANGLE),
    "flexible": ("dnv-flexible-pipe", D | {"bend_radius_diameters": "mbr_pipe_diameters"}),
    "nozzlevalve_wall": ("dnv-nozzle-valve", GF | {"flow_area": "At_m2"}),
    "manifold": ("dnv-manifold", D | GF | {"manifold_diameter": "Dm_m"}),
}
CONDITIONS = {
    "velocity": ("v_m_m_per_s", 1),
    "density": ("rho_m_kg_per_m3", 1),
    "viscosity": ("mu_m_Pa_s", 1),
    "particle_diameter": ("d_p_mm", 1e-3),
    "particle_density": ("rho_p_kg_per_m3", 1),
    "sand_rate": ("sand_rate_g_per_s", 1e-3),
}


@pytest.mark.parametrize("component", COMPONENTS)
def test_matches_pysand_on_every_branch(shared, component):
    name, columns = COMPONENTS[component]
    with open(shared / "reference" / "dnv_rp_o501.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["component"] == component]
    assert len(rows) == 16
    for row in rows:
        options = {key: float(row[column]) for key, column in columns.items()}
        if "angle" in options:
            options["angle"] = math.radians(options["angle"])
        model = wc.erosion(name, material=row["material"] or None, **options)
        given = {key: float(row[c]) * scale for key, (c, scale) in CONDITIONS.items() if row[c]}
        tolerance = 2e-3 if name == "dnv-weld-downstream" else 1e-9
        expected = pytest.approx(float(row["E_mm_per_year"]), rel=tolerance, abs=0)
        assert model.rate(given).mm_per_year == expected, row


# mm per tonne of sand, from pysand 2.0, cut off after six decimals.
@pytest.mark.parametrize(
    ("name", "options", "flow", "expected"),
    [
        ("dnv-bend", BEND, (15, 333.3, 3.4e-4, 250e-6), 0.014322),
        ("dnv-choke-gallery", PIPE | GALLERY | {"diameter": 0.15}, (30, 450, 5e-4, 5e-4), 0.700978),
        ("dnv-probe", PIPE | {"diameter": 0.15, "angle": "50 deg"}, (30, 80, 1, 3e-4), 0.070741),
        (
            "dnv-flexible-pipe",
            PIPE | {"diameter": 0.124, "bend_radius_diameters": 15},
            (23, 350, 1e-4, 2e-4),
            0.009207,
        ),
        ("dnv-nozzle-valve", NOZZLE, (10, 1, 1, 1e-4), 0.005065),
        (
            "dnv-manifold",
            PIPE | {"diameter": 0.0978, "manifold_diameter": 0.2, "geometry_factor": 1},
            (29.3, 30, 1.5e-5, 0.28e-3),
            0.269680,
        ),
    ],
)
def test_key_figures(name, options, flow, expected):
    given = dict(zip(FLOW, (*flow, TONNE_A_YEAR), strict=True))
    assert wc.erosion(name, **options).rate(given).mm_per_year == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "key"),
    [
        ("dnv-bend", BEND | {"bend_radius_diameters": -1.5}, "bend_radius_diameters"),
        ("dnv-reducer", REDUCER | {"outlet_diameter": 0.2}, "outlet_diameter"),
        ("dnv-reducer", REDUCER | {"angle": 30}, "angle"),
        ("dnv-choke-gallery", PIPE | GALLERY | {"gap": 0.2}, "gap"),
        ("dnv-manifold", PIPE | {"manifold_diameter": 0.04, "geometry_factor": 1}, "manifold_d"),
        ("dnv-weld-downstream", PIPE | {"height": 2}, "height"),
        ("dnv-bend", {k: v for k, v in BEND.items() if k != "material"}, "material: is required"),
        ("dnv-bend", BEND | {"material": "duplx"}, "Did you mean 'duplex'"),
        ("dnv-bend", BEND | {"material": {"density": 1, "k": -1}}, "material.k"),
        ("dnv-straight-pipe", PIPE | {"material": "hdpe"}, "steel alone"),
        ("dnv-weld-downstream", PIPE | {"material": "aluminium", "height": 1e-3}, "steel alone"),
    ],
)
def test_impossible_components_are_refused(name, options, key):
    with pytest.raises(wc.OptionError, match=key):
        wc.erosion(name, **options)


def test_a_negative_particle_size_is_refused():
    with pytest.raises(wc.InputError, match="particle_diameter: must be above 0"):
        wc.erosion("dnv-bend", **BEND).rate(FLOW, particle_diameter=-1e-4)


@pytest.mark.parametrize("spelling", ["carbon_steel", "Carbon-Steel", "CARBONSTEEL"])
def test_the_spelling_of_a_material_does_not_matter(spelling):
    assert wc.erosion("dnv-bend", **BEND | {"material": spelling}).material == "carbon-steel"


def test_a_material_of_the_users_own():
    titanium = {"density": "4.5 g/cm3", "k": 2e-9, "n": 2.6, "behaviour": "ductile"}
    duplex = wc.erosion("dnv-bend", **BEND)
    ratio = duplex.replace(material=titanium).rate(FLOW).mm_per_year / duplex.rate(FLOW).mm_per_year
    assert ratio == pytest.approx(7850 / 4500)


def test_a_supersonic_throat_is_flagged():
    rate = wc.erosion("dnv-reducer", **REDUCER | {"outlet_diameter": 0.025}).rate(
        FLOW, velocity=[10, 100]
    )
    assert rate.outside["throat_velocity"].tolist() == [False, True]
    assert "1600 m/s" in rate.warnings[0]


def test_coarse_sand_in_the_nozzle_valve_is_flagged_and_erodes():
    rate = wc.erosion("dnv-nozzle-valve", **NOZZLE).rate(FLOW, particle_diameter=[0.6e-3, 1.5e-3])
    assert rate.outside["particle_diameter"].tolist() == [False, True]
    assert rate.mm_per_year[1] == rate.mm_per_year[0] > 0


def test_the_nozzle_valve_speeds_up_the_flow_of_its_pipe():
    valve = wc.erosion("dnv-nozzle-valve", **NOZZLE)
    piped = valve.replace(diameter=math.sqrt(4 * 0.06 / math.pi))
    assert piped.rate(FLOW).mm_per_year == pytest.approx(valve.rate(FLOW, velocity=30).mm_per_year)


def test_too_much_sand_is_flagged():
    # 500 ppm of 15 m/s through 0.1 m is 0.156 kg/s of quartz.
    rate = wc.erosion("dnv-bend", **BEND).rate(FLOW, sand_rate=[0.155, 0.157])
    assert rate.outside["sand_concentration"].tolist() == [False, True]


def test_the_tee_stays_tame_in_creeping_flow():
    tee = wc.erosion("dnv-blind-tee", **PIPE, geometry_factor=1)
    loss = tee.rate(FLOW, velocity=np.geomspace(1e-8, 1, 200), particle_diameter=2e-5).mm_per_year
    assert np.all(np.diff(loss) >= 0)


def test_a_probes_reading_gives_the_sand_rate():
    probe = wc.erosion("dnv-probe", diameter=0.15, angle="50 deg", material="duplex")
    found = probe.solve(
        "sand_rate", mm_per_year=0.070741, velocity=[30, 3], density=80, particle_diameter=3e-4
    )
    assert found.conditions["sand_rate"][0] == pytest.approx(TONNE_A_YEAR, rel=2e-5)
    assert found.outside["velocity"].tolist() == [False, True]


def test_the_greatest_velocity_for_an_allowed_loss():
    found = wc.erosion("dnv-bend", **BEND).solve(
        "velocity", FLOW, mm_per_year=0.014322, sand_rate=TONNE_A_YEAR
    )
    assert found.conditions["velocity"] == pytest.approx(15, rel=1e-5)
