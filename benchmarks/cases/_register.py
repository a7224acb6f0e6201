"""A simulated wall-thickness register, with each location's true remaining life."""

from dataclasses import dataclass

import numpy as np

INSTALLED = np.datetime64("2000-01-01")
PERIOD = 4  # years, for which a rate holds
SHORTEST, LONGEST = 0.25, 300  # lives are cut to these years
PROBABILITIES = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class Plant:
    """Rates are in mm a year and errors in mm. Spreads are sds of logarithms."""

    circuits: int = 12
    locations: int = 20
    surveys: tuple[int, ...] = (8, 12, 16, 20)
    rate: float = 0.06
    circuit_spread: float = 0.5
    location_spread: float = 0.4
    period_spread: float = 0.3
    fast: float = 0.03
    offset: float = 0.15
    error: float = 0.15
    outliers: float = 0.02
    missing: float = 0.3
    nominal: bool = True

    def simulate(self, seed):
        """The register's columns, and by location's name its life from the last survey."""
        rng, size = np.random.default_rng(seed), self.circuits * self.locations
        circuit = np.repeat(np.arange(self.circuits), self.locations)
        rate = self.rate * rng.lognormal(0, self.circuit_spread, self.circuits)[circuit]
        rate *= rng.lognormal(0, self.location_spread, size)
        rate *= np.where(rng.random(size) < self.fast, 3, 1)
        ages = np.array(self.surveys)
        periods = (ages[-1] + LONGEST) // PERIOD + 1
        loss = PERIOD * rate[:, None] * rng.lognormal(0, self.period_spread, (size, periods))
        wall = rng.normal(10, 0.25, (size, 1)) - np.c_[np.zeros(size), loss.cumsum(1)]
        minimum = rng.choice([4.0, 5.0, 6.0], size)

        shape = (size, len(ages))
        read = wall[:, ages // PERIOD] + rng.normal(0, self.error, shape)
        read += rng.normal(0, self.offset, (self.circuits, len(ages)))[circuit]
        read += (rng.random(shape) < self.outliers) * rng.normal(0, 1, shape)
        kept = (rng.random(shape) >= self.missing) | (np.arange(len(ages)) >= 2)
        row, survey = np.nonzero(kept)
        circuits = np.array([f"C{i + 1:02}" for i in circuit])
        locations = np.array([f"{i % self.locations + 1:02}" for i in range(size)])
        columns = {
            "Circuit": circuits[row],
            "CML": locations[row],
            "Date": INSTALLED + np.round(365.25 * ages[survey]).astype("m8[D]"),
            "Thickness [mm]": np.maximum(read[kept].round(1), 0.1),
            "t-min [mm]": minimum[row],
        }
        if self.nominal:
            columns["Nominal [mm]"] = np.full(len(row), 10.0)
            columns["Installed"] = np.full(len(row), INSTALLED)
        grid = PERIOD * np.arange(periods + 1) - ages[-1]
        lives = [np.interp(-m, -own, grid) for m, own in zip(minimum, wall, strict=True)]
        names = (f"{c} / {own}" for c, own in zip(circuits, locations, strict=True))
        return columns, dict(zip(names, lives, strict=True))


def errors(true, quantiles):
    """The logarithm of the true life over each quantile, with a row for each location."""
    cut = np.log(np.clip(np.c_[true, quantiles], SHORTEST, LONGEST))
    return cut[:, :1] - cut[:, 1:]


def scores(error):
    """The pinball loss, the share inside the 90 % interval, and the share before q05."""
    loss = np.maximum(PROBABILITIES * error, (PROBABILITIES - 1) * error).mean()
    return loss, ((error[:, 0] >= 0) & (error[:, 2] <= 0)).mean(), (error[:, 0] < 0).mean()
