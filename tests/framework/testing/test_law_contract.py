import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast.testing import ContractError, check, checks

PROMISES = [
    "density_integrates_to_one",
    "density_has_the_moments_that_were_asked",
    "draws_follow_the_density",
    "increments_add_up",
]


class Gamma(wc.IncrementModel):
    name = "outside-gamma"

    def from_moments(self, mean, variance):
        return {"shape": mean**2 / variance, "scale": variance / mean}

    def log_density(self, wear, gain, *, shape, scale):
        return stats.gamma.logpdf(wear, shape * gain, scale=scale)

    def draw(self, gain, rng, *, shape, scale):
        return rng.gamma(shape * gain, scale)


class Shocks(Gamma):
    """A step may bring no wear."""

    def log_density(self, wear, gain, *, shape, scale):
        worn = stats.ncx2.pdf(4 * shape * gain, 4, 4 * wear / scale) * 4 / scale
        return np.where(wear == 0, -2 * shape * gain, np.log(worn))

    def draw(self, gain, rng, *, shape, scale):
        return rng.gamma(rng.poisson(2 * shape * gain), scale / 2)


class WithDrift(wc.IncrementModel):
    """A further parameter: the share of the wear that is steady."""

    name = "with-drift"
    parameters = {"steady": wc.Parameter(0, 0.3)}

    def from_moments(self, mean, variance, *, steady):
        return {"speed": mean, "scatter": variance / mean**2 / (1 - steady) ** 2}

    def law(self, gain, speed, scatter, steady):
        moving = speed * (1 - steady)
        return stats.invgauss(scatter / gain, speed * steady * gain, moving * gain**2 / scatter)

    def log_density(self, wear, gain, **params):
        return self.law(gain, **params).logpdf(wear)

    def draw(self, gain, rng, **params):
        return self.law(gain, **params).rvs(random_state=rng)


def variant(**changes):
    return type("Changed", (Gamma,), {"__module__": __name__, **changes})


def family(law):
    """The right moments, from a law of the mean and the variance of a step."""

    def of(gain, shape, scale):
        return law(shape * scale * gain, shape * scale**2 * gain)

    return variant(
        log_density=lambda _, wear, gain, **params: of(gain, **params).logpdf(wear),
        draw=lambda _, gain, rng, **params: of(gain, **params).rvs(random_state=rng),
    )


def lognormal(mean, variance):
    spread = np.log1p(variance / mean**2)
    return stats.lognorm(np.sqrt(spread), scale=mean * np.exp(-spread / 2))


def unnormalised(self, wear, gain, *, shape, scale):
    return Gamma.log_density(self, wear, gain, shape=shape, scale=scale) + np.log(scale)


def wide(self, mean, variance):
    return Gamma.from_moments(self, mean, 1.1 * variance)


def failed(model):
    found = []
    for one in checks(model):
        try:
            one.name in PROMISES and one()
        except ContractError:
            found.append(one.name)
    return found


@pytest.mark.parametrize(
    "law", [Gamma, Shocks, WithDrift, family(lambda mean, var: stats.norm(mean, var**0.5))]
)
def test_a_sound_law_passes(law):
    assert failed(law) == []


@pytest.mark.parametrize(
    ("promise", "law"),
    [
        (0, variant(log_density=unnormalised)),
        (
            0,
            variant(
                log_density=lambda *given, **params: Gamma.log_density(*given, **params) + 0.02
            ),
        ),
        (1, variant(from_moments=wide)),
        (1, variant(from_moments=lambda _, mean, var: {"shape": mean / var, "scale": var})),
        (2, variant(draw=lambda _, gain, rng, shape, scale: rng.gamma(shape * gain, 1 / scale))),
        (2, variant(draw=Shocks.draw, log_density=family(lognormal).log_density)),
        (3, family(lognormal)),
        (3, family(lambda mean, variance: stats.laplace(mean, np.sqrt(variance / 2)))),
    ],
)
def test_a_wrong_law_first_fails_the_check_that_names_its_fault(promise, law):
    assert failed(law)[0] == PROMISES[promise]


def test_a_fault_that_stops_every_check_is_told_once():
    with pytest.raises(ContractError) as caught:
        check(variant(log_density=unnormalised))
    assert len(str(caught.value).splitlines()) == 2
