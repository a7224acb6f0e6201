"""What should be measured again, and why."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import Screening
from wearcast.studies._shared import count, listing, number
from wearcast_plugins.studies.thickness.records import Records

#: A flag is raised once the model gives it this probability.
_LIKELY = 0.5
#: By kind, how a warning opens. A flag of another kind asks for no new reading.
_WARNINGS = {
    "zero": "A reading of 0 is no echo, not a wall, and was left out",
    "grew": "The wall last grew by more than the instrument's tolerance",
    "outlier": "A reading is probably an outlier",
    "survey": "A suspect survey",
    "jumped": "The last reading is a probable replacement, or is wrong",
    "faster": "The loss has probably sped up, unless the last reading is wrong",
}


@dataclass
class Flags:
    """By point, its flags in words; and by kind, the points that have one."""

    texts: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    kinds: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    surveys: list[str] = field(default_factory=list)

    def add(self, kind: str, point: Any, text: str) -> None:
        self.texts[int(point)].append(text)
        self.kinds[kind].append(int(point))

    def to_repeat(self) -> list[int]:
        """The points that should be read again."""
        return [point for kind in _WARNINGS for point in self.kinds[kind]]

    def warnings(self, location_names: Any) -> list[str]:
        """`location_names` has the name of each point's location."""
        found = []
        for kind, opening in _WARNINGS.items():
            names = list(dict.fromkeys(location_names[self.kinds[kind]].tolist()))
            if names and kind != "survey":
                places = f"{count(len(names), 'location')}: {listing(names)}"
                found.append(f"{opening}, at {places}. Measure again.")
        if self.surveys:
            found.append(
                wc.serious_warning(
                    f"{count(len(self.surveys), 'suspect survey')}: {listing(self.surveys)}. The "
                    "readings are off their trends together. Either they share an offset, or the "
                    "corrosion rate of the whole circuit has changed: check the calibration, and "
                    "measure again."
                )
            )
        if replaced := list(dict.fromkeys(location_names[self.kinds["replaced"]].tolist())):
            found.append(
                f"A probable replacement at {count(len(replaced), 'location')}: "
                f"{listing(replaced)}. The readings from before it are left out."
            )
        return found


def flags(
    records: Records, screening: Screening, circuit: Any, tolerance: float, unit: str
) -> Flags:
    """`circuit` has the name of each point's circuit."""
    found, point, time, when = Flags(), records.point, records.time, records.when
    for own, at in zip(*records.zeros, strict=True):
        found.add("zero", own, f"zero reading on {when(at)}")
    for own, at in zip(*records.jumps, strict=True):
        found.add("jumped", own, f"probable replacement, or a wrong reading, on {when(at)}")
    for own in np.flatnonzero(np.isfinite(records.restarted)):
        found.add("replaced", own, f"probable replacement by {when(records.restarted[own])}")

    last = np.r_[np.diff(point) != 0, True]
    growth = np.r_[0, -records.sign * np.diff(records.level) * (np.diff(point) == 0)]
    clear = growth > np.sqrt(2) * tolerance  # as the difference of two readings may be off
    for i in np.flatnonzero(clear | (last & (growth > 0))):
        text = f"wall grew by {number(growth[i], 2)} {unit} on {when(time[i])}"
        found.add(
            "grew" if clear[i] and last[i] else "settled",
            point[i],
            text + ", within tolerance" * (not clear[i]),
        )
    for i in np.flatnonzero(screening.outlier > _LIKELY):
        found.add(
            "outlier", point[i], f"outlier of {records.level[i]:.4g} {unit} on {when(time[i])}"
        )
    for own in np.flatnonzero(screening.faster > _LIKELY):
        found.add("faster", own, "loss has sped up")
    for own in np.flatnonzero((records.counts == 1) & np.isnan(records.installed)):
        found.add("once", own, "read once, so its rate is that of the others")

    # A change of pace is first seen in a circuit's last survey, where an offset may mimic it.
    probability = screening.offset + last * screening.circuit_changed[point]
    surveys: dict[str, float] = {}
    for i in np.flatnonzero(probability > _LIKELY):
        found.add("survey", point[i], f"suspect survey on {when(time[i])}")
        name = str(circuit[point[i]])
        surveys.setdefault(f"{name} on {when(time[i])}" if name else when(time[i]), time[i])
    found.surveys = sorted(surveys, key=lambda name: (-surveys[name], name))
    return found
