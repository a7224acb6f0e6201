"""Write the gamma kernel's coefficients.h from the definitions of the functions, with mpmath.

Each polynomial is a truncated Chebyshev series, rewritten in powers of its argument.
"""

import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path

import mpmath as mp

HEADER = Path(__file__).parents[1] / "cext/wearcast_kernels/src/coefficients.h"
mp.mp.dps = 60
Numbers = Sequence[mp.mpf]


def nodes(low: float, high: float, count: int) -> Numbers:
    angles = [mp.pi * (j + 0.5) / count for j in range(count)]
    return [low + (mp.mpf(high) - low) * (1 + mp.cos(angle)) / 2 for angle in angles]


def chebyshev(values: Numbers) -> Numbers:
    """The series that takes these values at `nodes`."""
    n = len(values)
    return [
        mp.fsum(v * mp.cos(mp.pi * k * (j + 0.5) / n) for j, v in enumerate(values))
        * (2 if k else 1)
        / n
        for k in range(n)
    ]


def powers(series: Numbers, low: float, high: float) -> Numbers:
    points = nodes(low, high, len(series))
    unit = nodes(-1, 1, len(series))
    values = [mp.fsum(c * mp.chebyt(k, u) for k, c in enumerate(series)) for u in unit]
    return list(mp.lu_solve([[x**k for k in range(len(series))] for x in points], values))


def needed(series: Numbers, tolerance: float) -> int:
    return max((k + 1 for k, c in enumerate(series) if abs(c) > tolerance), default=0)


def fit(function: Callable, low: float, high: float, tolerance: float) -> Numbers:
    series = chebyshev([function(x) for x in nodes(low, high, 40)])
    return powers(series[: needed(series, tolerance)], low, high)


def erfcx_over_t(u: mp.mpf) -> mp.mpf:
    t = u + 0.5
    z = 4 / t - 4
    return mp.erfc(z) * mp.exp(z * z) / t


def stirling(inverse: mp.mpf) -> mp.mpf:
    a = 1 / inverse
    return mp.exp((a + 0.5) * mp.log(a) - a - mp.loggamma(a + 1))


def probit_ratio(v: mp.mpf) -> mp.mpf:
    s = 1 / v**2
    z = mp.findroot(lambda z: mp.log(mp.ncdf(-z)) + s * s / 2, s - 1 / s)
    return z / (s - mp.sqrt(2 * mp.log(2)))


def temme_remainder(eta: mp.mpf, a: mp.mpf) -> mp.mpf:
    """C in Q(a, x) = erfc(eta sqrt(a / 2)) / 2 + C exp(-a eta² / 2) / sqrt(a)."""
    ratio = -mp.lambertw(-mp.exp(-1 - eta**2 / 2), -1 if eta > 0 else 0).real
    limits = (a * ratio, mp.inf) if eta > 0 else (0, a * ratio)
    excess = mp.gammainc(a, *limits, regularized=True) - mp.erfc(abs(eta) * mp.sqrt(a / 2)) / 2
    return mp.sign(eta) * excess * mp.exp(a * eta**2 / 2) * mp.sqrt(a)


def temme(tolerance: float) -> list[Numbers]:
    """For each power of 1 / a up to 1 / 8, a polynomial in eta."""
    across, down = (-1.14, 1.14), (0, 0.125)
    by_eta = [
        chebyshev([temme_remainder(eta, 1 / inverse) for inverse in nodes(*down, 12)])
        for eta in nodes(*across, 24)
    ]
    rows = [chebyshev(column) for column in zip(*by_eta, strict=True)]
    lengths = [max(needed(row, tolerance) for row in rows[k:]) for k in range(len(rows))]
    rows = [powers(row[:n], *across) for row, n in zip(rows, lengths, strict=True) if n]
    columns = [powers([r[j] for r in rows if j < len(r)], *down) for j in range(lengths[0])]
    return [[column[k] for column in columns[: len(row)]] for k, row in enumerate(rows)]


def kronrod(n: int) -> tuple[Numbers, Numbers, Numbers]:
    """Nodes on (0, 1), their Kronrod weights, and the weights of the n Gauss nodes among them."""
    legendre = [mp.mpf(0)] * (n + 1)
    for k in range(n // 2 + 1):
        legendre[n - 2 * k] = (-1) ** k * mp.binomial(n, k) * mp.binomial(2 * n - 2 * k, n)

    def moment(power: int) -> mp.mpf:
        return mp.fsum(c / (power + k + 1) for k, c in enumerate(legendre) if (power + k) % 2 == 0)

    def roots(coefficients: Numbers) -> list[mp.mpf]:
        found = mp.polyroots(coefficients, maxsteps=500, extraprec=200, asc=True)
        return [(1 + root.real) / 2 for root in found]

    def weights(points: Numbers) -> dict[mp.mpf, mp.mpf]:
        degrees = range(len(points))
        system = [[x**k for x in points] for k in degrees], [mp.mpf(1) / (k + 1) for k in degrees]
        return dict(zip(points, mp.lu_solve(*system), strict=True))

    # The added nodes are the roots of Stieltjes' polynomial.
    orders = range(n + 1)
    stieltjes = mp.lu_solve(
        [[moment(j + k) for k in orders] for j in orders], [-moment(j + n + 1) for j in orders]
    )
    gauss = weights(roots(legendre))
    points = sorted([*gauss, *roots([*stieltjes, 1])])
    return points, list(weights(points).values()), [gauss.get(x, 0) for x in points]


def array(name: str, values: Numbers, comment: str = "", kind: type = float) -> str:
    numbers = textwrap.fill(", ".join(repr(kind(value)) for value in values), 96)
    heading = f"\n/* {comment} */\n" if comment else ""
    declaration = f"static const {'int' if kind is int else 'double'} {name}[]"
    return f"{heading}{declaration} = {{\n{textwrap.indent(numbers, '    ')}}};\n"


def header() -> str:
    rows = temme(1e-14)
    points, fine, coarse = kronrod(15)
    return "".join(
        [
            "/* Written by tools/gamma_coefficients.py. Constant terms come first. */\n",
            array(
                "EXP",
                fit(lambda r: (mp.expm1(r) - r) / r**2, -0.35, 0.35, 1e-16),
                "(exp(r) - 1 - r) / r^2 for |r| < 0.35",
            ),
            array(
                "ATANH",
                fit(lambda v: 2 * (mp.atanh(v**0.5) - v**0.5) / v**1.5, 0, 0.03, 1e-15),
                "2 (atanh(s) - s) / s^3 in s^2 < 0.03",
            ),
            array(
                "ERFCX",
                fit(lambda u: erfcx_over_t(u) / 2, -0.5, 0.5, 2e-15),
                "exp(z^2) erfc(z) / 2t in t - 1/2, where t = 4 / (4 + z)",
            ),
            array(
                "RGAMMA",
                fit(lambda a: (mp.rgamma(1 + a) - 1) / a, 0, 1, 1e-16),
                "(1 / Gamma(1 + a) - 1) / a for a < 1",
            ),
            array(
                "STIRLING",
                fit(stirling, 0, 0.125, 1e-15),
                "a^(a + 1/2) exp(-a) / Gamma(1 + a) in 1 / a < 1 / 8",
            ),
            array(
                "PROBIT",
                fit(probit_ratio, 40**-0.5, 0.93, 1e-7),
                "z / (s - sqrt(2 ln 2)) in 1 / sqrt(s), where P(normal > z) = exp(-s^2 / 2)",
            ),
            array(
                "TEMME_TERMS", list(map(len, rows)), "The nonzero terms in each row of TEMME", int
            ),
            array(
                "TEMME",
                [c for row in rows for c in [*row, *[0] * (16 - len(row))]],
                "Temme's remainder: row k of 16 is a polynomial in eta, the factor of 1 / a^k",
            ),
            array("NODE", [*points, points[-1]], "Gauss-Kronrod 15-31 on (0, 1), padded to 32"),
            array("KRONROD", [*fine, 0]),
            array("GAUSS", [*coarse, 0]),
        ]
    )


if __name__ == "__main__":
    HEADER.write_text(header())
