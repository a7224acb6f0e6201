"""The pH of water under CO2, by the equilibria of NORSOK M-506 (2005)."""

import numpy as np

from wearcast import Array
from wearcast_plugins._quantities import BAR, CELSIUS


def ph_under_co2(
    temperature: Array,
    pressure: Array,
    fugacity: Array,
    bicarbonate: Array,
    ionic_strength: Array,
    iron_saturated: bool,
) -> Array:
    """All arguments in SI, with the bicarbonate as a mass per volume."""
    k, t, bar = temperature, temperature - CELSIUS, pressure / BAR
    fahrenheit, psi = 1.8 * t + 32, pressure / 6894.757
    c, i = bicarbonate / 61, ionic_strength / 1e3  # mol/L
    root = np.sqrt(i)

    cool = 4.8 + 3934.4 / k - 941290.2 / k**2
    hot = 1713.53 * np.cbrt(1 - k / 647) / k + 3.875 + 3680.09 / k - 1198506.1 / k**2
    x = np.where(k <= CELSIUS + 80, cool, hot)
    henry = 55.5084 * np.exp(-x) * 10 ** -(1.79e-4 * bar + 0.107 * i)
    # This K1 includes the hydration of CO2, so the standard's K0 does not enter again.
    pk1 = 356.3094 + 0.06091964 * k - 21834.37 / k - 126.8339 * np.log10(k) + 1684915 / k**2
    pk1 = pk1 - 2.564e-5 * psi - 0.491 * root + i * (0.379 - 0.06506 * root - 1.458e-3 * fahrenheit)
    pk2 = 107.8871 + 0.03252849 * k - 5151.79 / k - 38.92561 * np.log10(k) + 563713.9 / k**2
    pk2 = pk2 - 2.118e-5 * psi - 1.255 * root + i * (0.867 - 0.174 * root - 1.588e-3 * fahrenheit)
    kw = 10 ** -(29.3868 - 0.0737549 * k + 7.47881e-5 * k**2)
    ks = 10 ** -(10.13 + 0.0182 * t - 2.44 * root + 0.72 * i)

    a = henry * 10**-pk1 * np.maximum(fugacity / BAR, 1e-12)
    carbonate = a * 10**-pk2
    q = 2 * ks / carbonate if iron_saturated else 0
    # The charge balance is convex in [H+], so Newton's method falls to its root from above.
    h = np.sqrt(a + kw) + np.cbrt(2 * carbonate)
    for _ in range(200):
        balance = (((q * h + 1) * h + c) * h - a - kw) * h - 2 * carbonate
        step = balance / (((4 * q * h + 3) * h + 2 * c) * h - a - kw)
        h = h - step
        if not np.any(step > 1e-9 * h):
            break
    ph: Array = -np.log10(h)
    return ph
