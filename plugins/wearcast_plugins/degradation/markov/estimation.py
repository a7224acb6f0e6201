"""The rates of the Markov model from inspections, between which the moves were not seen.

The likelihood is that of Kalbfleisch and Lawless (1985), maximised in the logs of the rates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import Levels
from wearcast_kernels import markov
from wearcast_plugins.degradation.markov.process import generators

_DRAWS = 256
_WIDEST = 2.0  # standard deviation of a log rate about which the data say nothing


class Fit(NamedTuple):
    rates: wc.Array
    log_likelihood: float
    draws: wc.Array
    warnings: list[str]


def fit_rates(before: Levels, after: Levels, elapsed: wc.Array, last: int) -> Fit:
    """From the levels at successive inspections, and the times between them."""
    working = before < last
    before, after, elapsed = before[working], after[working], elapsed[working]
    lowest, highest = int(before.min()), int(after.max())
    if highest < last - 1:
        raise wc.InputError(
            f"no asset was seen to reach level {highest + 1}, so the data say nothing of how long "
            "it lasts. Give the rates, or fewer bins"
        )
    level = np.arange(lowest, last)
    passed = (before[:, None] <= level) & (level <= after[:, None])
    exits = (passed & (level < after[:, None])).sum(0)
    exposure = (elapsed / (after - before + 1)) @ passed
    if not exposure.all():
        unseen = level[exposure.argmin()]
        raise wc.InputError(f"no asset was followed through level {unseen}. Give fewer bins")
    log_likelihood = _likelihood(before - lowest, after - lowest, elapsed, len(level))

    def penalised(logs: wc.Array) -> wc.Array:
        # Half an exit keeps a level that was never left from lasting for ever.
        return np.asarray(log_likelihood(logs) + logs @ np.where(exits, 0, 0.5))

    def loss(logs: wc.Array) -> tuple[float, wc.Array]:
        nudges = 1e-5 * np.eye(len(logs))
        values = -penalised(logs + np.vstack([0 * logs, nudges, -nudges])) / exits.sum()
        up, down = values[1:].reshape(2, -1)
        return values[0], (up - down) / 2e-5

    start = np.log(np.maximum(exits, 0.5) / exposure)
    logs = scipy.optimize.minimize(
        loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=np.c_[start - 8, start + 5],
        options={"ftol": 1e-13, "gtol": 1e-8, "maxiter": 200},
    ).x
    precisions, directions = np.linalg.eigh(-_hessian(penalised, logs))
    spread = directions / np.sqrt(np.maximum(precisions, _WIDEST**-2))
    # Stratified and mirrored scores: the same for every fit, so a forecast needs no seed.
    scores = scipy.special.ndtri((np.arange(_DRAWS // 2) + 0.5) / (_DRAWS // 2))
    scores = np.random.default_rng(0).permuted(np.tile(scores, (len(logs), 1)), axis=1)
    draws = logs + (spread @ directions.T @ np.c_[scores, -scores]).T

    vague = np.linalg.norm(spread, axis=1) > 1
    notes = [
        f"No asset was seen to leave level {j}. Its rate is taken as half an exit in the time "
        "spent there, which is little more than a guess."
        for j in level[exits == 0]
    ]
    if (vague := vague & (exits > 0)).any():
        names = ", ".join(map(str, level[vague]))
        notes.append(
            f"The data determine the rate of level {names} to no better than a factor of 5."
        )
    if lowest:
        notes.append(f"No asset was followed below level {lowest}, whose rate stands in for those.")
    padded = np.exp(np.pad(np.vstack([logs, draws]), [(0, 0), (lowest, 0)], mode="edge"))
    return Fit(padded[0], float(log_likelihood(logs[None])[0]), padded[1:], notes)


def _likelihood(
    before: Levels, after: Levels, elapsed: wc.Array, last: int
) -> Callable[[wc.Array], wc.Array]:
    """The log-likelihood of each row of log rates. Equal steps are solved once."""
    distinct, inverse = np.unique(before + 1j * elapsed, return_inverse=True)
    start = np.eye(last + 1)[distinct.real.astype(np.intp), None]
    seen, counts = np.unique(inverse * (last + 1) + after, return_counts=True)

    def log_likelihood(logs: wc.Array) -> wc.Array:
        totals = []
        for part in np.array_split(logs, min(len(logs), len(logs) * start.size // 10**6 + 1)):
            probabilities = markov.solve(generators(np.exp(part))[:, None], start, distinct.imag)[0]
            totals.append(np.log(probabilities.reshape(len(part), -1)[:, seen] + 1e-300) @ counts)
        return np.concatenate(totals)

    return log_likelihood


def _hessian(function: Callable[[wc.Array], wc.Array], at: wc.Array) -> wc.Array:
    step, (i, j) = 1e-3 * np.eye(len(at)), np.triu_indices(len(at))
    moves = np.vstack([0 * at, step, step[i] + step[j]])
    even = function(at + moves) + function(at - moves)
    single, double = even[1 : len(at) + 1], even[len(at) + 1 :]
    hessian = np.empty((len(at), len(at)))
    hessian[i, j] = hessian[j, i] = (double - single[i] - single[j] + even[0]) / 2e-6
    return hessian
