"""The keys of a campaign study, and its steps."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import Brief, Inputs, Outcome, Section, TimeUnit
from wearcast.studies._shared import LifetimeTable, listing, note, rate_in, suggest
from wearcast_plugins.studies.campaign import fleet, plan, report, results
from wearcast_plugins.studies.campaign.forecasts import add_forecasts
from wearcast_plugins.studies.campaign.keys import Asset, Clock, Forecast, Vessels

#: A yearly discount rate outside these is a slip: a percentage, or a rate for another unit.
_YEARLY_RATES = 1e-4, 0.5


class Campaign(wc.Study):
    """Choose the vessel windows to book, and the jobs in each, for the least present cost."""

    name = "campaign"
    examples = (
        {
            "discount_rate": 0.08,
            "campaigns": {"windows": [1, 2, 3], "mobilisation": 5},
            "asset": [
                {
                    "name": "pump",
                    "age": 5,
                    "lifetime": {"table": {"age": [6, 7.5, 8, 9, 10.5]}, "time": "age"},
                    "costs": {"preventive": 10, "corrective": 160},
                }
            ],
        },
    )

    kind: Literal["campaign"]
    time_unit: TimeUnit = Field(default="year", description="the unit of the times")
    as_of: datetime.date | None = Field(
        default=None, description="today's date, required if the study or any of its runs has dates"
    )
    discount_rate: float | str = Field(
        description='the continuous discount rate, per time unit or as "8 % / year"'
    )
    currency: str | None = Field(
        default=None, min_length=1, max_length=20, description="a label for the costs, such as NOK"
    )
    campaigns: Vessels = Field(description="the windows, and the vessel's cost and capacity")
    lifetimes: dict[str, LifetimeTable] = Field(
        default={}, description="lifetime distributions that several assets share"
    )
    asset: tuple[Asset, ...] = Field(
        default=(), description="assets with an age and a lifetime distribution"
    )
    forecast: tuple[Forecast, ...] = Field(
        default=(), description="assets whose remaining lives come from another study"
    )
    spares_probability: float = Field(
        default=0.95, gt=0, lt=1, description="the probability with which the spares must suffice"
    )
    time_limit: float = Field(default=60, gt=0, description="the seconds that the solver may take")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not (self.asset or self.forecast):
            raise wc.OptionError("asset", "is required: give [[asset]] or [[forecast]] tables")
        for key, job in self._jobs():
            if isinstance(job.lifetime, str) and job.lifetime not in self.lifetimes:
                hint = suggest(job.lifetime, self.lifetimes)
                raise wc.OptionError(f"{key}.lifetime", f"is not among [lifetimes]. {hint}")
        self._rate()
        plan.Windows.of(self.campaigns, self._clock)
        return self

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        inputs, groups, owners = Inputs(), dict[Any, int](), []
        for key, _, table in self._tables():
            # Equal tables share a fit. A rerun could not tell those in memory apart.
            same = table.model_dump_json(), id(table.table)
            if same not in groups:
                groups[same] = len(groups)
                table.add_to(inputs, f"records/{groups[same]}", folder, self.time_unit, key)
            owners.append(groups[same])
        inputs.add("lifetimes", owners)
        add_forecasts(inputs, self.forecast, folder, self.time_unit)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        clock, outcome = self._clock, Outcome()
        outcome.summary |= {"time_unit": clock.unit, "as_of": self.as_of, "currency": self.currency}
        items, windows = self._items(inputs, outcome), plan.Windows.of(self.campaigns, clock)
        found = plan.make(items, windows, self._rate(), clock, self.time_limit)
        results.add_plan(outcome, items, found, windows, clock, self.spares_probability)
        outcome.assumptions[:0] = self._assumptions(windows, inputs)
        return outcome

    @property
    def _clock(self) -> Clock:
        return Clock(self.time_unit, self.as_of)

    def _rate(self) -> float:
        try:
            rate = rate_in(self.discount_rate, self.time_unit)
        except wc.InputError as error:
            raise wc.OptionError("discount_rate", str(error)) from None
        if not _YEARLY_RATES[0] <= (yearly := rate * self._clock.year) <= _YEARLY_RATES[1]:
            undiscounted = (
                '. An endless future has no present cost without it, but "0.01 % / year" gives '
                "the undiscounted plan, budget and saving"
            )
            raise wc.OptionError(
                "discount_rate",
                f"comes to {100 * yearly:,.4g} % a year, but should be from 0.01 to 50 %, as in "
                '"8 % / year"' + undiscounted * (yearly == 0),
            )
        return rate

    def _jobs(self) -> Iterator[tuple[str, Asset | Forecast]]:
        yield from ((f"asset[{i}]", one) for i, one in enumerate(self.asset, 1))
        yield from ((f"forecast[{i}]", one) for i, one in enumerate(self.forecast, 1))

    def _tables(self) -> Iterator[tuple[str, str, LifetimeTable]]:
        """Every lifetime, after its key and its label."""
        yield from ((f"lifetimes.{name}", name, table) for name, table in self.lifetimes.items())
        for key, job in self._jobs():
            if isinstance(table := job.lifetime, LifetimeTable):
                yield f"{key}.lifetime", table.file or getattr(job, "name", key), table

    def _items(self, inputs: Inputs, outcome: Outcome) -> list[fleet.Item]:
        note("fitting")
        fits, laws = {}, {}
        for (key, label, table), n in zip(self._tables(), inputs.arrays["lifetimes"], strict=True):
            if n not in fits:
                fits[n] = table.life(inputs, f"records/{n}", self.time_unit, outcome, key, label)
            laws[key] = fits[n]
        lives, clock, items = fleet.Lives(), self._clock, list[fleet.Item]()
        for position, (key, job) in enumerate(self._jobs(), 1 - len(self.asset)):
            note("reading the lives", len(items), len(items) + 1)
            named = isinstance(job.lifetime, str)
            law = laws.get(f"lifetimes.{job.lifetime}" if named else f"{key}.lifetime")
            if isinstance(job, Asset):
                items.append(fleet.by_age(job, law, lives, clock, key))
            else:
                successor = None if law is None else lives.at(law, 0)[0]
                columns = inputs.group(f"forecasts/{position}")
                items += fleet.by_forecast(job, columns, successor, clock, key)
        if twice := [repr(name) for name, n in Counter(i.name for i in items).items() if n > 1]:
            remedy = "Rename it" + ", or give a forecast a prefix" * bool(self.forecast)
            raise wc.InputError(f"more than one asset is named {listing(twice)}. {remedy}")
        if all(item.status == "skipped" for item in items):
            raise wc.InputError("none of these assets has a forecast")
        return items

    def _assumptions(self, windows: plan.Windows, inputs: Inputs) -> Iterator[str]:
        yield (
            "The plan is fixed now. A failure is revealed, and repaired at once at the "
            "corrective cost; its job is then cancelled, but a booked campaign is paid for."
        )
        yield (
            f"Costs are discounted continuously at {100 * self._rate() * self._clock.year:.3g} % a "
            "year. The present cost includes all later replacements, each with its own vessel."
        )
        yield (
            f"A deferred job has its own vessel, from {self._clock.words(windows.first_deferral)}."
        )
        yield (
            "The budget, failures and spares cover the present assets, not their replacements. "
            "The spares are for failures, on top of the parts for planned jobs."
        )
        for position, table in enumerate(self.forecast, 1):
            yield (
                "A forecast counts from the last reading, and a failure since then is paid for now."
                if f"forecasts/{position}/start" in inputs.arrays
                else f"{Path(table.label).name} has no dates, so its forecasts count from now."
            )
            yield (
                "Assets from a run are taken to fail independently. They share the uncertainty of "
                "its model, so more spares may be needed."
            )
            if table.lifetime is None:
                yield "A forecast asset's replacement lasts that asset's age plus its forecast."
