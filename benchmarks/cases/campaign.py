"""Vessel campaigns, and fits to failure records."""

import time

import numpy as np
from scipy import stats

import wearcast as wc
from benchmarks import Figure, Race, quality, scale, speed


def _field(assets, windows, capacity, seed):
    """Every asset has a life and costs of its own, and one in five has a limit on its risk."""
    rng, rows = np.random.default_rng(seed), []
    for number in range(assets):
        life, job = rng.uniform(6, 20), rng.uniform(0.5, 3)
        row = {"name": str(number), "age": rng.uniform(0, 0.6) * life}
        row["lifetime"] = {"distribution": "weibull", "shape": rng.uniform(1.5, 4), "scale": life}
        row["costs"] = {"preventive": job, "corrective": job * rng.uniform(5, 20)}
        rows.append(row | ({} if number % 5 else {"max_risk": 0.25}))
    offered = [
        {"time": (i + 1) / 4, "mobilisation": rng.uniform(3, 6) * (1 if capacity else 10)}
        for i in range(windows)
    ]
    vessels = {"windows": offered, "mobilisation": 4, "capacity": capacity}
    return {"kind": "campaign", "discount_rate": 0.08, "campaigns": vessels, "asset": rows}


@scale()
def campaign_plan(quick):
    """A plan for 2,000 assets in 20 windows, under the default time limit of a minute."""
    assets, windows = (12, 4) if quick else (2000, 20)
    kinds = {"scarce": 1.2, "ample": 6, "unlimited, costly": 0}  # places for each asset
    for seed, (label, room) in enumerate(kinds.items()):
        study = _field(assets, windows, round(room * assets / windows) or None, seed)
        start = time.process_time()
        found = wc.run(study).summary
        yield Figure(f"gap, {label} vessels", 100 * found["gap"], at_most=0.1, unit="%")
        yield Figure(f"processor time, {label} vessels", time.process_time() - start, unit="s")


@speed(against="ReLife", size=4000, quick=200, grows=False, needs=["relife"])
def lifetime_fit(size):
    """A Weibull fit to censored and truncated records; ours has its posterior and four rivals."""
    from relife.lifetime_models import Weibull

    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 50, size)
    life = 80 * ((entry / 80) ** 3.5 + rng.exponential(size=size)) ** (1 / 3.5)
    age, failed = np.minimum(life, entry + 25), life < entry + 25
    return Race(
        ours=lambda: wc.fit_lifetime(age, failed, entry, distribution="weibull").params["shape"],
        baseline=lambda: Weibull().fit(age, event=failed, entry=entry).get_params()[0],
        rtol=1e-3,
    )


@quality()
def lifetime_risk(quick):
    """The share of true lives that end before the default's q05 and median, on few failures."""
    cases = {
        "Weibull 3, 6 assets, none censored": (stats.weibull_min(3), 6, np.inf),
        "Weibull 2.5, 60 assets": (stats.weibull_min(2.5), 60, 0.5),
        "Weibull 0.7, 20 assets": (stats.weibull_min(0.7), 20, 0.3),
        "exponential, 20 assets": (stats.expon(), 20, 0.5),
        "lognormal 0.6, 15 assets": (stats.lognorm(0.6), 15, 1.5),
    }
    for label, (law, assets, end) in cases.items():
        rng, risks = np.random.default_rng(0), []
        for _ in range(1 if quick else 400):
            life, seen = law.rvs(assets, random_state=rng), end * rng.uniform(0.3, 1, assets)
            if (failed := life < seen).any():
                fitted = wc.fit_lifetime(np.minimum(life, seen), failed)
                risks.append(law.cdf(fitted.ppf([0.05, 0.5])))
        early, half = 100 * np.mean(risks, axis=0)
        yield Figure(label, early, at_most=None if quick else 10, aim=5, unit="%")
        yield Figure(f"{label}, median", half, aim=50, unit="%")
