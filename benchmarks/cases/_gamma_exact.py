"""The hitting time of a gamma process by mpmath, for the accuracy cases and the kernel's tests."""

import numpy as np


def fixed_tails(shape: float, distance: float) -> tuple[float, float]:
    """ln cdf and ln sf, to 25 digits."""
    import mpmath as mp

    with mp.workdps(30):
        a, x = mp.mpf(shape), mp.mpf(distance)
        front = a * mp.log(x) - x - mp.loggamma(a)
        if x < a:
            log_sf = front + mp.log(mp.hyp1f1(1, a + 1, x, maxterms=10**6) / a)
            if log_sf < -0.01:
                return float(mp.log(-mp.expm1(log_sf))), float(log_sf)
        if a < 100:
            log_cdf = mp.log(mp.gammainc(a, x, regularized=True))
        else:  # where mpmath's own series give up: Legendre's fraction, from far enough down
            depth = int(12 * mp.cbrt(a)) + 60
            rest = mp.mpf(0)
            for n in range(depth, 0, -1):
                rest = n * (a - n) / (x - a + 2 * n + 1 + rest)
            log_cdf = front - mp.log(x - a + 1 + rest)
        return float(log_cdf), float(mp.log1p(-mp.exp(log_cdf)))


def fixed_points(count: int, low: float, high: float, seed: int = 0) -> np.ndarray:
    """Rows of shape, distance, cdf and sf: shapes from `low` to `high`, tails down to 1e-300."""
    from scipy.special import gammainccinv, gammaincinv

    rng = np.random.default_rng(seed)
    shape = np.geomspace(low, high, count)
    tail = np.exp(-np.exp(rng.uniform(-0.5, np.log(690), count)))
    above = rng.random(count) < 0.5
    distance = np.where(above, gammainccinv(shape, tail), gammaincinv(shape, tail))
    distance = np.where(distance > 1e-300, distance, 10 ** -rng.exponential(10, count))
    exact = np.exp([fixed_tails(*point) for point in zip(shape, distance, strict=True)])
    return np.column_stack([shape, distance, exact])[exact.min(axis=1) > 1e-305]


def random_tail(upper: bool, shape: float, rate: float, level: float, law: tuple) -> float:
    """cdf if `upper`, else sf: the wear's density integrated against the threshold's own tail.

    The kernel integrates the other way round, so the two share no formula.
    """
    import mpmath as mp

    family, k, scale, sign = law

    def beyond(y: mp.mpf, sign: int) -> mp.mpf:
        if y <= 0:
            return mp.mpf(sign > 0)
        if family == "lognormal":
            return mp.ncdf(-sign * mp.log(y / scale) / k)
        if family == "weibull":
            return mp.exp(-((y / scale) ** k)) if sign > 0 else -mp.expm1(-((y / scale) ** k))
        return mp.gammainc(k, *((y / scale,) if sign > 0 else (0, y / scale)), regularized=True)

    with mp.workdps(30):
        a, now = mp.mpf(shape), {side: beyond(mp.mpf(level), side) for side in (1, -1)}
        front = mp.loggamma(a)
        side = sign if not upper or now[sign] < 0.5 else -sign  # the tail that keeps its digits

        def integrand(u: mp.mpf) -> mp.mpf:
            then = beyond(level + sign * mp.exp(u) / rate, side)
            share = (abs(then - now[side]) if upper else then) / now[sign]
            return mp.exp(a * u - mp.exp(u) - front) * share

        # mpmath's tolerance is absolute, so the panels and the scale come from a scan.
        grid = [mp.log(a + 1) + mp.sinh(j / 10) / mp.sqrt(a + 1) for j in range(-65, 36)]
        values = [integrand(u) for u in grid]
        top = max(values)
        kept = [j for j, value in enumerate(values) if value > 1e-14 * top]
        edges = grid[max(kept[0] - 1, 0) : kept[-1] + 2]
        kink = [mp.log(rate * abs(level))] if sign * level < 0 else []
        edges = sorted([*edges[:-1:3], edges[-1], *(u for u in kink if edges[0] < u < edges[-1])])
        with mp.workdps(11):
            total = mp.quad(mp.workdps(30)(lambda u: integrand(u) / top), edges)
        return float(total * top)


# shape, rate, level and law
RANDOM_POINTS = [
    (25.0, 3.0, 4.0, ("weibull", 5.0, 16.0, 1)),
    (0.5, 3.0, 12.0, ("lognormal", 0.15, 16.0, 1)),
    (8.0, 2.0, 20.0, ("weibull", 2.5, 10.0, -1)),
    (300.0, 4.0, 0.0, ("lognormal", 0.1, 16.0, 1)),
    (3.0, 8.0, 20.0, ("lognormal", 0.05, 10.0, -1)),
    (12.0, 2.0, -3.0, ("weibull", 0.7, 5.0, 1)),
    (2.0, 4.0, 30.0, ("gamma", 64.0, 0.25, 1)),
    (40.0, 5.0, 18.0, ("gamma", 25.0, 0.4, -1)),
    (4000.0, 500.0, 2.0, ("gamma", 4.0, 2.5, 1)),
    (1.5, 0.5, 0.0, ("weibull", 0.4, 30.0, 1)),
]
