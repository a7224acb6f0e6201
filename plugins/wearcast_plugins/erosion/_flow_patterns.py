"""Correlations for gas and liquid that flow together."""

import math

import numpy as np

import wearcast as wc
from wearcast import Array
from wearcast_plugins._quantities import GRAVITY


def require_liquid(liquid_velocity: Array, gas_velocity: Array, what: str, instead: str) -> None:
    """Refuse dry gas, for a model in which the liquid carries the sand."""
    if np.any((liquid_velocity == 0) & (gas_velocity > 0)):
        raise wc.OptionError(
            "liquid_velocity", f"is 0, and {what} would find no erosion in dry gas. {instead}"
        )


def buoyancy(liquid_density: Array, gas_density: Array) -> Array:
    """How much denser the liquid is than the gas."""
    if np.any(gas_density >= liquid_density):
        raise wc.OptionError("gas_density", "must be below liquid_density")
    return liquid_density - gas_density


def ad_hoc_velocity(liquid_velocity: Array, gas_velocity: Array) -> Array:
    """McLaury and Shirazi's mean, which tends to the speed of whichever phase flows alone."""
    total = liquid_velocity + gas_velocity
    share = (liquid_velocity / total) ** 0.11
    n = -np.expm1(-0.25 * gas_velocity / np.abs(liquid_velocity))  # -0.0 is dry gas too
    return np.where(total > 0, share**n * liquid_velocity + (1 - share) ** n * gas_velocity, 0)


def entrainment(
    diameter: float,
    liquid_velocity: Array,
    gas_velocity: Array,
    liquid_density: Array,
    gas_density: Array,
    liquid_viscosity: Array,
    surface_tension: Array,
) -> Array:
    """The share of the liquid that the gas carries as drops."""
    weber = gas_density * gas_velocity**2 * diameter / surface_tension
    weber = weber * np.cbrt(buoyancy(liquid_density, gas_density) / gas_density)
    reynolds = liquid_density * liquid_velocity * diameter / liquid_viscosity
    return np.tanh(7.25e-7 * weber**1.25 * reynolds**0.25)


def annular_velocity(
    diameter: float, film: float, liquid_velocity: Array, gas_velocity: Array, entrained: Array
) -> Array:
    """Mazumder: the speeds of the film and of the drops, weighted by the liquid in each."""
    in_film = liquid_velocity * (1 - entrained) * diameter**2 / (4 * film * (diameter - film))
    of_drops = 0.8 * gas_velocity * (diameter / (diameter - 2 * film)) ** 2
    return (1 - entrained) * in_film + entrained * of_drops


def gomez_holdup(inclination: float, reynolds: Array) -> Array:
    """The share of liquid in the body of a slug (Gomez, 2000). The angle is in radians."""
    return np.exp(-(0.45 * inclination + 2.48e-6 * reynolds))


def slug_velocity(
    diameter: float,
    inclination: float,
    velocity: Array,
    liquid_density: Array,
    gas_density: Array,
    liquid_viscosity: Array,
    surface_tension: Array,
) -> Array:
    """Mazumder: holdup times liquid speed in the slug, with Ansari's speed for its bubbles."""
    holdup = gomez_holdup(inclination, liquid_density * velocity * diameter / liquid_viscosity)
    if np.any(holdup <= 1 / 6):
        raise wc.OptionError(
            "characteristic_velocity",
            f"the slugs would hold only {holdup.min():.0%} liquid, which then flows backwards in "
            "Mazumder's model. This is too fast for slug flow: choose another",
        )
    lift = GRAVITY * surface_tension * buoyancy(liquid_density, gas_density) / liquid_density**2
    bubbles = 1.2 * velocity + 1.53 * lift**0.25 * np.sqrt(holdup)
    # In a line almost at rest the bubbles rise faster than the mixture moves.
    return np.maximum(velocity - bubbles * (1 - holdup), 0)


def slug_unit(
    diameter: float,
    inclination: float,
    film_length: float,
    liquid_velocity: Array,
    gas_velocity: Array,
    entrained: Array,
) -> tuple[Array, Array]:
    """Zhang (2003): the holdup of slug and film together, and the slug's share of the liquid."""
    cosine, sine = math.cos(inclination), math.sin(inclination)
    length = (32 * cosine**2 + 16 * sine**2) * diameter
    speed = liquid_velocity + gas_velocity
    body = 1 / (1 + (speed / 8.66) ** 1.39)
    front = 1.2 * speed + (0.54 * cosine + 0.35 * sine) * math.sqrt(GRAVITY * diameter)
    drops = liquid_velocity * entrained
    film = (body * (front - speed) + liquid_velocity) * (gas_velocity + drops) - front * drops
    film = np.where(gas_velocity > 0, np.clip(film / (front * gas_velocity), 0, 1), 1)
    unit = (length * body + film_length * film) / (length + film_length)
    in_slug = length * body * speed
    share = in_slug / (in_slug + film_length * (liquid_velocity - drops))
    return unit, np.where(speed > 0, share, 1)
