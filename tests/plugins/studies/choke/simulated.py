"""A daily production export from a choke whose true erosion is known."""

import numpy as np

CURVE = {
    "opening": [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100],
    "cv": [0, 6, 15, 28, 46, 68, 92, 114, 131, 143, 150],
}
FLUID = {
    "oil_density": 860,
    "water_density": 1050,
    "gas_density": 0.95,
    "compressibility": 0.88,
    "heat_capacity_ratio": 1.3,
}
UNITS = {"upstream_pressure": "bara", "pressure_drop": "bar", "temperature": "degC"}
UNITS |= dict.fromkeys(["oil", "gas", "water"], "Sm3")


def production(days=400, rate=0.02, noise=0.01, seed=0, wear=None):
    """The columns, and the true rise in Cv. Wear is a gamma process, the same at any opening."""
    from scipy.interpolate import PchipInterpolator

    rng, day = np.random.default_rng(seed), np.arange(days)
    settings = 34 + 18 * day / days + rng.normal(0, 4, days)[np.cumsum(rng.random(days) < 0.06)]
    opening = np.round(settings + rng.normal(0, 0.2, days), 1)
    if wear is None:
        wear = np.cumsum(rng.gamma(0.3, rate / 0.3, days))
    cv = PchipInterpolator(CURVE["opening"], CURVE["cv"])(opening) + wear
    inlet = 32 + 70 * (34 / opening) ** 1.5 * (1 - 0.2 * day / days) + rng.normal(0, 0.3, days)
    drop, celsius = inlet - 30 + rng.normal(0, 0.2, days), rng.normal(78, 0.5, days)

    # Nystad et al. (2010), equations 1 and 2, solved for the flow that goes with 1 Sm3 of oil.
    gas, water = 130, 0.15 + 0.5 * day / days
    x = np.minimum(drop / inlet, 0.65)
    swell = 0.88 * 1.01325 / inlet * (celsius + 273.15) / 288.15
    mass, volume = 860 + 0.95 * gas + 1050 * water, 1 + water + gas * swell / (1 - x / 1.95) ** 2
    oil = 24 * 27.3 * cv * np.sqrt(mass / volume * x * inlet) / mass * rng.normal(1, noise, days)
    columns = {"date": np.datetime64("2023-01-01") + day, "hours": np.full(days, 24.0)}
    columns |= {"opening": opening, "upstream_pressure": inlet, "pressure_drop": drop}
    columns |= {"temperature": celsius, "oil": oil, "gas": gas * oil, "water": water * oil}
    return columns, wear


def study(columns, data=None, **tables):
    """A study of such columns, with the vendor's curve."""
    keys = {"table": columns, "time": "date", "hours_open": "hours", "opening": "opening"}
    keys |= {name: {"column": name, "unit": unit} for name, unit in UNITS.items()}
    keys |= {"asset": "well"} if "well" in columns else {}
    return {
        "kind": "choke",
        "data": {key: held for key, held in (keys | (data or {})).items() if held is not None},
        "fluid": FLUID,
        "valve": {"curve": CURVE, "choked_pressure_ratio": 0.7},
        "indicator": {"reference_opening": 45, "repeats": 64},
        "threshold": {"level": 15},
    } | tables
