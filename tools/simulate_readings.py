"""Writes the simulated readings of the examples."""

from pathlib import Path

import numpy as np

import wearcast as wc

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "framework/wearcast/examples"


def write(file, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (EXAMPLES / file).write_text("\n".join(lines) + "\n")


def wall_thickness(rng):
    """Eight spools, each corroding as a gamma process at a rate of its own."""
    rows = []
    for number in range(1, 9):
        days = np.r_[0, np.cumsum(rng.integers(150, 215, 16))]
        mm_per_year = 0.42 * rng.lognormal(0, 0.25)
        lost = np.cumsum(rng.gamma(8 * np.diff(days) / 365.25, mm_per_year / 8))
        walls = rng.normal(12.7, 0.08) - np.r_[0, lost]
        dates = np.datetime64("2017-04-03") + days
        rows += [(f"spool-{number}", d, f"{w:.2f}") for d, w in zip(dates, walls, strict=True)]
    write("wall-thickness/wall-thickness.csv", "spool,date,wall [mm]", rows)


def eroding_bend(rng):
    """Three bends that lose 1.6 times what DNV-RP-O501 predicts, with scatter."""
    bend = wc.erosion(
        "dnv-bend", diameter="5 in", bend_radius_diameters=1.5, geometry_factor=2, material="duplex"
    )
    months = np.arange(np.datetime64("2021-01"), np.datetime64("2025-02")).astype("datetime64[D]")
    years = np.diff(months).astype(float) / 365.25
    production, readings = [], []
    for name, speed, onset in (("well-A", 19, 20), ("well-B", 16, 8), ("well-C", 21, 34)):
        month = np.arange(len(months))
        velocity = np.round(speed * (1 + 0.004 * month) * rng.lognormal(0, 0.05, len(month)), 1)
        sand = np.round(np.where(month < onset, 40, 160) * rng.lognormal(0, 0.3, len(month)))
        rate = bend.rate(
            velocity=velocity,
            sand_rate=sand / 1e6,
            density=60,
            viscosity=5e-5,
            particle_diameter=250e-6,
        )
        lost = np.r_[0, np.cumsum(rng.gamma(1.6 * rate.mm_per_year[:-1] * years / 0.02, 0.02))]
        production += [(name, *row) for row in zip(months, velocity, sand, strict=True)]
        readings += [(name, months[i], f"{14 - lost[i]:.2f}") for i in range(0, len(months), 6)]
    write("eroding-bend/bend-production.csv", "well,month,velocity [m/s],sand [mg/s]", production)
    write("eroding-bend/inspections.csv", "well,date,wall [mm]", readings)


def cracks(rng):
    """Ten cracks from 4 mm, by the Paris law with m = 3."""
    cycles, rows = np.arange(0, 181, 20), []
    for number in range(1, 11):
        length = (4**-0.5 - 0.002 * rng.lognormal(0, 0.15) * cycles / 2) ** -2
        rows += [(f"weld-{number}", n, f"{a:.2f}") for n, a in zip(cycles, length, strict=True)]
    write(ROOT / "examples/paris-law/cracks.csv", "weld,kilocycles,length [mm]", rows)


def field_campaign(rng):
    """Eight jumpers that corrode as a gamma process, and 60 control modules of a Weibull life."""
    rows, start = [], np.datetime64("2018-06-01")
    for number in range(1, 9):
        days = np.r_[0, np.cumsum(rng.integers(350, 380, 8))]
        lost = np.cumsum(rng.gamma(6 * np.diff(days) / 365.25, rng.lognormal(-1, 0.2) / 6))
        walls = 12.7 - np.r_[0, lost]
        rows += [
            (f"jumper {number}", start + d, f"{w:.2f}") for d, w in zip(days, walls, strict=True)
        ]
    write("field-campaign/jumpers.csv", "jumper,date,wall [mm]", rows)
    rows, today = [], np.datetime64("2026-09-01")
    for number in range(1, 61):
        installed = today - rng.integers(700, 6000)
        end = installed + int(13 * 365.25 * rng.weibull(3))
        rows.append((f"SCM-{number}", installed, *((end, "yes") if end < today else ("", "no"))))
    write("field-campaign/module-failures.csv", "module,installed,removed,failed", rows)


def register(rng):
    """Three circuits of twelve locations, with one of each thing that an inspector meets."""
    rows, installed = [], np.datetime64("2006-05-01")
    circuits = (
        ("PW-101", 1, 8.56, 4.0, 0.12),
        ("HC-204", 2, 10.97, 6.5, 0.06),
        ("FG-310", 3, 7.11, 3.0, 0.03),
    )
    for circuit, piping_class, nominal, minimum, rate in circuits:
        days = np.round(365.25 * np.array([6, 10, 14, 18])).astype(int) + rng.integers(-60, 60, 4)
        offsets = rng.normal(0, 0.06, 4) - np.array([0, 0, 0, 0.55]) * (circuit == "FG-310")
        for cml in range(1, 13):
            own = rate * (3.2 if (circuit, cml) == ("HC-204", 7) else rng.lognormal(0, 0.3))
            lost = np.cumsum(own * np.diff(days, prepend=0) / 365.25 * rng.lognormal(0, 0.15, 4))
            if (circuit, cml) == ("PW-101", 3):
                lost = np.array([1.7, 2.9, 0.3, 0.9])  # a new spool after the second survey
            walls = nominal + rng.normal(0, 0.15) - lost + offsets + rng.normal(0, 0.1, 4)
            walls[2] *= (circuit, cml) != ("HC-204", 2)
            read = zip(
                installed + days, walls[: 3 if (circuit, cml) == ("PW-101", 9) else 4], strict=False
            )
            fixed = (piping_class, installed, nominal, minimum)
            rows += [(circuit, cml, *fixed, date, f"{wall:.1f}") for date, wall in read]
    header = "Circuit,CML,Class,Installed,Nominal [mm],t-min [mm],Date,Thickness [mm]"
    write("thickness/register.csv", header, rows)


if __name__ == "__main__":
    wall_thickness(np.random.default_rng(1))
    eroding_bend(np.random.default_rng(2))
    field_campaign(np.random.default_rng(3))
    cracks(np.random.default_rng(4))
    register(np.random.default_rng(5))
