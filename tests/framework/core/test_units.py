from typing import Annotated

import pytest

import wearcast as wc
from wearcast.core import units
from wearcast.core.spellings import SPELLINGS


# Exact by definition, or from the gas law between the reference temperatures.
@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("5 in", "m", 0.127),
        ("250 µm", "m", 250e-6),
        ("250um", "m", 250e-6),
        ("882 kg/m³", "kg/m3", 882),
        ("60 degC", "K", 333.15),
        ("60 °C", "K", 333.15),
        ("140 deg F", "K", 333.15),
        ("-5 ℃", "K", 268.15),
        ("1 year", "day", 365.25),
        ("24 hrs", "day", 1),
        ("45 %", "", 0.45),
        ("2 cP", "Pa s", 0.002),
        ("1 bbl/d", "m3/day", 0.158987294928),
        ("1 barrels/day", "m3/day", 0.158987294928),
        ("10 mpy", "mm/year", 0.254),
        ("10 mils", "mm", 0.254),
        ("30 barg", "Pa", 3_101_325),
        ("30 bar G", "bara", 31.01325),
        ("30 bar(g)", "Pa", 3_101_325),
        ("30 BARG", "Pa", 3_101_325),
        ("30 bara", "Pa", 3e6),
        ("30 bar abs", "barg", 28.98675),
        ("0 psig", "Pa", 101_325),
        ("50 mbar D", "Pa", 5000),
        ("1 KG/D", "g/day", 1000),
        ("1 MG/S", "kg/s", 1e-6),
        ("1 MBAR", "Pa", 100),
        ("1 Mm", "m", 0.001),
        ("1 MPA", "Pa", 1e6),
        ("1 mPa s", "cP", 1),
        ("60 C", "K", 333.15),
        ("1 Nm3", "Sm3", 288.15 / 273.15),
        ("1 Nm³/h", "Sm3/d", 24 * 288.15 / 273.15),
        ("1 sm3", "Sm3", 1),
        ("1 MSm3/d", "Sm3/d", 1e6),
        ("1 MMscfd", "Sm3/d", 28_262.4),
        ("1 Mscf", "scf", 1000),
        ("100 Kv", "Cv", 115.61),  # IEC 60534-2-1 rounds the ratio to 1.156
        ("100 Cv", "Kv", 86.498),
        ("30 mt/year", "kg/year", 30_000),
        ("2 Tonnes/DAY", "kg/d", 2000),
        ("3 te per yr", "kg/year", 3000),
        ("60 rpm", "1/s", 1),
        ("60 RPM", "Hz", 1),
        ("86400 cycles/day", "Hz", 1),
        ("120 revs/min", "1/s", 2),
        ("6.283185 rad/s", "Hz", 1),
        ("60 rpm", "rad/s", 6.283185),
        ("2 mm/cycle", "m", 0.002),
        ("1 revolution", "deg", 360),
        ("180 deg", "", 3.141593),
        ("24 M3/DAY", "m3/h", 1),
        ("1 Mcf/d", "scf/day", 1000),
        ("1 MMCFD", "scf/day", 1e6),
        ("24 Sm3/sd", "Sm3/h", 1),
        ("2 cp", "Pa s", 0.002),
        ("2 cps", "Pa s", 0.002),
        ("2 mPas", "Pa s", 0.002),
        ("2 MPA.S", "Pa s", 0.002),
        ("20 ppb", "ppm", 0.02),
        ("20 ppmw", "mg/kg", 20),
        ("48 /day", "1/h", 2),
        ("48 per day", "1/h", 2),
        ("1 ppg", "kg/m3", 119.8264),  # 0.45359237 kg in 3.785411784 l
        ("1 gpm", "l/min", 3.785412),
        ("1 Gal/min", "l/min", 3.785412),
        ("1 lbm/ft3", "kg/m3", 16.01846),
        ("1 kg/cm2", "Pa", 98_066.5),
        ("1 KG/CM2G", "Pa", 98_066.5 + 101_325),
        ("1 kg/cm2", "kg/m2", 1e4),
        ("1 lb/in2", "psi", 1),
        ("10 MPY", "MM/YR", 0.254),
        ("1 kbbl/d", "bbl/d", 1000),
        ("5 N m", "Nm", 5),
        ("2.65 Mg/m3", "kg/m3", 2650),
        ("1 mS/cm", "siemens/m", 0.1),
        ("1 kt", "m/h", 1852),
        ("1 furlong/fortnight", "m/day", 201.168 / 14),
    ],
)
def test_a_quantity_is_converted(text, unit, expected):
    assert units.quantity(text, unit) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("unit", "other"),
    [
        ("Sm3", "m3"), ("Nm3/h", "m3/h"), ("m3/s", "Sm3/s"), ("Am3", "Sm3"), ("scf", "ft3"),
        ("stb", "bbl"), ("Cv", ""), ("Kv", "m3/h"), ("kV", "Cv"), ("deg", "%"),
    ],
)  # fmt: skip
def test_what_is_of_another_kind_is_never_converted(unit, other):
    with pytest.raises(wc.InputError, match="cannot be converted"):
        units.convert(1, unit, other)


def test_gauge_and_absolute_are_told_apart_by_the_unit_alone():
    stated = [
        units.pressure_datum(unit) for unit in ("barg", "psi (a)", "kPag", "bar", "kPa", "kg")
    ]
    assert stated == ["gauge", "absolute", "gauge", None, None, None]
    assert units.differ("barg", "bara") and not units.differ("barg", "bar")


@pytest.mark.parametrize(
    "text",
    [
        "in", "1,5 mm", "1 furlongs per flurb", "1 m**9**9**9", "1 9**9**9", "1 m^99999999",
        "1 " + "m*" * 50 + "m", "1 " + "(" * 5000 + "m", "1 __import__('os')", "1 m/0", "1e999 m",
    ],
)  # fmt: skip
def test_what_is_no_quantity_is_refused_without_being_evaluated(text):
    with pytest.raises(wc.InputError):
        units.quantity(text, "m")


def test_a_time_with_a_unit_needs_the_datas_unit():
    assert units.duration("2 year", "day") == 730.5
    assert units.duration(3, None) == 3
    with pytest.raises(wc.InputError, match="set time_unit"):
        units.duration("2 year", None)
    with pytest.raises(wc.InputError, match="Did you mean 'hour'"):
        units.duration("2 huor", "day")


@pytest.mark.parametrize("text", ["ms", "m", "A"])
def test_a_symbol_that_resembles_a_unit_of_time_is_none(text):
    with pytest.raises(wc.InputError, match="not a unit of time"):
        units.time_unit_named(text)


def test_an_option_takes_a_number_in_si_or_a_string_with_a_unit():
    class Pipe(wc.Options):
        diameter: Annotated[float, wc.In("m")]

    assert Pipe(diameter="5 in").diameter == pytest.approx(Pipe(diameter=0.127).diameter)
    with pytest.raises(wc.OptionError, match="diameter: 'bar' cannot be converted to 'm'"):
        Pipe(diameter="5 bar")


@pytest.mark.parametrize(
    ("unit", "choice"),
    [
        ("Mbbl/d", "million"), ("Mbbls/d", "million"), ("MMstb", "million"), ("mbopd", "million"),
        ("ton", "short_ton"), ("gr/s", "grain"), ("mSm3/d", "kSm3"), ("MSM3", "kSm3"),
        ("km3/d", "kSm3"), ("Mm3", "MSm3"), ("Mg/L", "mg or tonne"), ("kbarrel", "kbbl"),
        ("ML/MIN", "ml"), ("Mlb/h", "thousand"), ("mPa", "MPa"),
    ],
)  # fmt: skip
def test_a_unit_with_several_meanings_is_refused_with_the_choices(unit, choice):
    with pytest.raises(wc.InputError, match=f"ambiguous.*{choice}"):
        units.convert(1, unit, "m")


def test_every_listed_spelling_is_read_in_any_case_and_in_the_plural():
    for unit, others in SPELLINGS.items():
        for word in others.split():
            forms = [word, word.upper()] + [f"{word}s"] * (len(word) > 1 and word[-1].isalpha())
            for form in forms:
                assert units.convert(1, form, unit) == pytest.approx(1), form
