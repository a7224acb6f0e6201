"""The properties of sweet natural gas and of live oil. Arguments and results are in SI."""

import math

import numpy as np

from wearcast.core.arrays import Array

STANDARD_PRESSURE, STANDARD_TEMPERATURE = 101325.0, 288.15
_AIR = 28.97  # g/mol
#: The density at standard conditions of an ideal gas whose gravity is 1.
AIR_DENSITY = STANDARD_PRESSURE * _AIR / (8314.462618 * STANDARD_TEMPERATURE)
#: At 60 °F, against which an oil's gravity is reckoned.
_WATER_DENSITY = 999.016
_PSI, _SCF_PER_STB, _LN10 = 6894.757293168361, 5.614583, math.log(10)


def api_of(density: Array) -> Array:
    return 141.5 * _WATER_DENSITY / density - 131.5


def density_of(api: Array) -> Array:
    return 141.5 * _WATER_DENSITY / (api + 131.5)


def reduced(pressure: Array, temperature: Array, gravity: Array) -> tuple[Array, Array]:
    """The pressure and the temperature over Sutton's (1985) pseudo-critical values."""
    psia, rankine = (
        756.8 - gravity * (131 + 3.6 * gravity),
        169.2 + gravity * (349.5 - 74 * gravity),
    )
    return pressure / (_PSI * psia), 1.8 * temperature / rankine


def z_factor(reduced_pressure: Array, reduced_temperature: Array) -> Array:
    """Dranchuk and Abou-Kassem (1975), by Newton's method on the reduced density r.

    r Z rises with r at a reduced temperature from 1.05, so there is one root.
    """
    u = 1 / reduced_temperature
    u3, pair = u * u * u, u * (0.1844 * u - 0.7361)
    b = 0.3265 - 1.07 * u + u3 * (u * (0.01569 - 0.05165 * u) - 0.5339)
    c, d, e = 0.5475 + pair, -0.1056 * pair, 0.6134 * u3
    ideal = 0.27 * reduced_pressure * u
    # The start follows the second virial coefficient, and stays short of a liquid's density.
    r = ideal / np.maximum(1 + b * ideal, 0.75 + 0.3 * ideal * u)
    r = np.minimum(r, 1.2 + 0.15 * ideal)
    for _ in range(100):
        r2 = r * r
        x, linear, square, fifth = 0.721 * r2, b * r, c * r2, d * r2 * r2 * r
        bump = e * r2 * np.exp(-x)
        z = 1 + linear + square + fifth + bump * (1 + x)
        slope = 1 + 2 * linear + 3 * square + 6 * fifth + bump * (3 + x * (3 - 2 * x))
        step = (z - ideal / r) / slope  # relative
        r = r * (1 - np.clip(step, -0.3, 0.3))
        if np.abs(step).max(initial=0) < 1e-7:  # the error is now about its square
            break
    return ideal / r


def gas_viscosity(temperature: Array, density: Array, gravity: Array) -> Array:
    """Lee, Gonzalez and Eakin (1966)."""
    m, rankine = _AIR * gravity, 1.8 * temperature
    x = 3.448 + 986.4 / rankine + 0.01009 * m
    dilute = (9.379 + 0.01607 * m) * rankine * np.sqrt(rankine) / (209.2 + 19.26 * m + rankine)
    return 1e-7 * dilute * np.exp(x * (density / 1e3) ** (2.447 - 0.2224 * x))


def _standing(temperature: Array, api: Array) -> Array:
    return np.exp(_LN10 * (0.00091 * (1.8 * temperature - 459.67) - 0.0125 * api))


def solubility(pressure: Array, temperature: Array, api: Array, gravity: Array) -> Array:
    """The gas that saturates an oil, in Sm3/Sm3 (Standing, 1947)."""
    base = (pressure / (18.2 * _PSI) + 1.4) / _standing(temperature, api)
    return gravity / _SCF_PER_STB * base ** (1 / 0.83)


def bubble_point(gor: Array, temperature: Array, api: Array, gravity: Array) -> Array:
    """The pressure at which `solubility` is `gor`; 0 for an oil with too little gas to have one."""
    base = (gor * _SCF_PER_STB / gravity) ** 0.83 * _standing(temperature, api)
    return 18.2 * _PSI * np.maximum(base - 1.4, 0)


def swelling(solution_gor: Array, temperature: Array, api: Array, gravity: Array) -> Array:
    """The oil's formation volume factor (Standing, 1947)."""
    gas = solution_gor * _SCF_PER_STB * np.sqrt(gravity * (131.5 + api) / 141.5)
    return 0.972 + 1.47e-4 * np.maximum(gas + 1.25 * (1.8 * temperature - 459.67), 0) ** 1.175
