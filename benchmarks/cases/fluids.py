"""From reported rates to line conditions, by the black-oil correlations."""

import warnings

import numpy as np

import wearcast as wc
from benchmarks import Race, speed

_PSI, _SCF_PER_STB = 6894.757293168361, 5.614583
_COMPARED = ("compressibility", "gas_viscosity", "solution_gor", "formation_volume_factor")


def _wells(size):
    """Every input is an array, and the oil is saturated in some cases but not in all."""
    random = np.random.default_rng(0)
    oil = random.uniform(0.001, 0.05, size)
    return {
        "pressure": random.uniform(15e5, 300e5, size),
        "temperature": random.uniform(315, 395, size),
        "oil_api": random.uniform(20, 45, size),
        "gas_gravity": random.uniform(0.6, 0.9, size),
        "oil_flow": oil,
        "gas_flow": oil * random.uniform(50, 250, size),
        "water_flow": random.uniform(0, 0.05, size),
    }


@speed(against="pyResToolbox", size=1_000_000, quick=1000, target=100, needs=["pyrestoolbox"])
def line_conditions(size):
    """Z, gas viscosity, dissolved gas and swelling. Ours also validates, and mixes the phases."""
    from pyrestoolbox import gas, oil

    wells, count = _wells(size), min(size // 10, 2000)
    rows = list(zip(*(values[:count].tolist() for values in wells.values()), strict=True))
    fluid = {
        "water_density": 1030,
        "oil_viscosity": 2e-3,
        "water_viscosity": 5e-4,
        "diameter": 0.15,
    }

    def ours():
        line = wc.line_conditions(**wells, **fluid, black_oil=True)
        return [line[name] for name in _COMPARED]

    def one(pascal, kelvin, api, gravity, oil_flow, gas_flow, _):
        p, degf, gor = pascal / _PSI, 1.8 * kelvin - 459.67, _SCF_PER_STB * gas_flow / oil_flow
        z = float(gas.gas_z(p, gravity, degf, cmethod="SUT"))
        viscosity = float(gas.gas_ug(p, gravity, degf, cmethod="SUT", zee=z))
        bubble = oil.oil_pbub(api, degf, gor, sg_g=gravity, pbmethod="STAN")
        rs = oil.oil_rs(api, degf, gravity, p, bubble, gor, rsmethod="STAN", pbmethod="STAN")
        density = 141.5 / (131.5 + api)
        bo = oil.oil_bo(min(p, bubble), bubble, degf, rs, gor, density, gravity, bomethod="STAN")
        return z, 1e-3 * viscosity, rs / _SCF_PER_STB, bo

    def baseline():
        with warnings.catch_warnings(action="ignore"):
            return np.array([one(*row) for row in rows])

    def agree(found, expected):
        return np.allclose(np.column_stack([one[:count] for one in found]), expected, 1e-4, 0)

    return Race(ours, baseline, agree=agree, share=count / size)
