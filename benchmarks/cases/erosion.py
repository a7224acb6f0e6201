"""Sand erosion: the DNV bend, and the particle equation of McLaury and Shirazi."""

import math

import numpy as np

import wearcast as wc
from benchmarks import Figure, Race, accuracy, speed

_INCH, _YEAR = 0.0254, 365.25 * 86400
_ELBOW = {"diameter": 2 * _INCH, "bend_radius_diameters": 1.5, "brinell": 120, "sharpness": 0.53}


def _conditions(size):
    """From gas to viscous oil, with every condition an array."""
    random = np.random.default_rng(0)
    return {
        "velocity": random.uniform(1, 60, size),
        "density": 10 ** random.uniform(0.3, 3, size),
        "viscosity": 10 ** random.uniform(-5, -2, size),
        "sand_rate": random.uniform(1e-5, 1e-3, size),
        "particle_diameter": random.uniform(50e-6, 1e-3, size),
        "particle_density": random.uniform(2400, 2800, size),
    }


def _first(conditions, count):
    return list(zip(*(values[:count].tolist() for values in conditions.values()), strict=True))


@speed(against="pysand", size=1_000_000, quick=1000, target=300, needs=["pysand"])
def dnv_bend(size):
    """The DNV bend on many conditions, with their validation and range checks."""
    from pysand import erosion

    conditions, count = _conditions(size), min(size // 10, 5000)
    rows = _first(conditions, count)
    bend = wc.erosion(
        "dnv-bend", diameter=0.1, bend_radius_diameters=1.5, geometry_factor=1, material="duplex"
    )

    def baseline():
        # pysand gives mm per tonne of sand, and takes the grain size in mm.
        return [
            erosion.bend(v, rho, mu, 1.5, 1, 0.1, 1e3 * d, "duplex", rho_p) * sand * _YEAR / 1e3
            for v, rho, mu, sand, d, rho_p in rows
        ]

    return Race(lambda: bend.rate(**conditions).mm_per_year, baseline, share=count / size)


def _by_solve_ivp(row, rtol):
    """The loss of the elbow, with the grain followed by LSODA: SciPy's fastest solver here."""
    from scipy.integrate import solve_ivp

    v, rho, mu, sand, d, rho_p = row
    depth = 1.18 * _INCH * (1 - 1.27 * math.atan(1.01 * 2**-1.89) + 2**0.129)
    viscous, inertial = 18 * depth * mu / (rho_p * d**2 * v), 0.375 * depth * rho / (rho_p * d)

    def slope(x, state):
        slip = 1 - x - state[0]
        return [slip * (viscous + inertial * abs(slip)) / state[0]]

    path = solve_ivp(slope, (0, 1 - d / (2 * depth)), [1.0], "LSODA", rtol=rtol, atol=1e-14)
    return 1.95e-5 * 120**-0.59 * 0.53 * 206 / 4 * _YEAR * sand * (v * path.y[0, -1]) ** 1.73


def _by_kernel(conditions):
    elbow = wc.erosion("mclaury-shirazi", **_ELBOW)
    flow = {**conditions, "gas_velocity": conditions["velocity"], "liquid_velocity": 0}
    return lambda: elbow.rate(flow).mm_per_year


@speed(against="scipy.integrate.solve_ivp", size=1_000_000, quick=200, target=100, grows=False)
def mclaury_shirazi(size):
    """The McLaury-Shirazi elbow on many conditions, each to 1e-6 or better."""
    conditions, count = _conditions(size), min(size // 50, 200)
    rows = _first(conditions, count)
    return Race(
        _by_kernel(conditions),
        # The loosest power of ten at which every row is right to 1e-6.
        lambda: [_by_solve_ivp(row, 1e-9) for row in rows],
        rtol=1e-6,
        share=count / size,
    )


@accuracy()
def mclaury_shirazi_error(quick):
    """Relative error of the McLaury-Shirazi rate, against solve_ivp at a tolerance of 1e-13."""
    conditions = _conditions(count := 8 if quick else 500)
    exact = [_by_solve_ivp(row, 1e-13) for row in _first(conditions, count)]
    yield Figure("largest error", np.abs(_by_kernel(conditions)() / exact - 1).max(), at_most=1e-6)
