"""Units as engineers write them. This list speaks before Pint, to which `mt` is a millitonne."""

import functools
import re
import unicodedata

from wearcast.core.errors import InputError

#: Each unit, in Pint's terms, and its other spellings. All count in any letter case, and those of
#: two letters or more with a plural s too.
SPELLINGS = {
    # Length
    "m": "meter metre mtr",
    "km": "kilometer kilometre",
    "cm": "centimeter centimetre",
    "mm": "millimeter millimetre",
    "um": "μm micron micrometer micrometre",
    "in": "inch inches",
    "ft": "foot feet",
    "thou": "mil",
    "thou/year": "mpy",
    "mm/year": "mmpy",
    "in/year": "ipy",
    # Time. A stream day and a calendar day both have 24 hours.
    "s": "sec second",
    "ms": "msec millisecond",
    "min": "minute",
    "hour": "h hr",
    "day": "d sd",
    "week": "wk",
    "month": "mo mth",
    "year": "y yr annum",
    # Mass and force
    "g": "gm gram gramme",
    "mg": "milligram",
    "kg": "kilogram kilo",
    "t": "mt te tonne",
    "kilotonne": "kt",
    "t/day": "tpd",
    "t/hour": "tph",
    "t/year": "tpy tpa",
    "lb": "lbm pound",
    "lbf": "",
    "kgf": "",
    "kN": "",
    # Volume and flow. The barrel has 42 US gallons.
    "l": "lt ltr liter litre",
    "ml": "cc",
    "m3": "am3 cbm",
    "ft3": "cf acf cuft",
    "gallon": "gal usgal usg",
    "oil_barrel": "bbl barrel",
    "kilooil_barrel": "kbbl",
    "oil_barrel/day": "bpd bopd bwpd blpd",
    "oil_barrel/min": "bpm",
    "gallon/min": "gpm usgpm",
    "gallon/hour": "gph",
    "gallon/day": "gpd",
    "l/min": "lpm",
    "l/hour": "lph",
    "ft3/min": "cfm acfm",
    # Standard volumes. Before cubic feet, M is a thousand.
    "Sm3": "scm",
    "kSm3": "kscm",
    "Nm3": "ncm",
    "megastandard_cubic_meter": "mmsm3 mmscm",
    "scf": "",
    "Mscf": "mcf kscf",
    "MMscf": "mmcf",
    "scf/min": "scfm",
    "scf/hour": "scfh",
    "scf/day": "scfd",
    "Mscf/day": "mscfd mcfd",
    "MMscf/day": "mmscfd mmcfd",
    "stb": "",
    "stb/day": "stbd stbpd",
    # Pressure. A final a or g, for absolute or gauge, is read apart.
    "Pa": "pascal",
    "kPa": "",
    "MPa": "",
    "GPa": "",
    "bar": "",
    "mbar": "millibar",
    "psi": "",
    "ksi": "",
    "atm": "",
    # Fluids
    "cP": "centipoise",
    "cSt": "centistoke",
    "Pa*s": "pas",
    "mPa*s": "mpas",
    "lb/gallon": "ppg",
    "lb/ft3": "pcf",
    "lb/kilooil_barrel": "ptb pptb",
    "ppm": "ppmw ppmwt",
    "ppb": "ppbw",
    "%": "pct percent",
    "1": "frac fraction",
    "Cv": "",
    "Kv": "",
    # Counts. In a rate, a cycle or a revolution is 1.
    "turn": "cycle cyc rev revolution stroke",
    "turn/min": "rpm cpm spm",
    "turn/s": "rps",
    "Hz": "hertz",
    "kHz": "",
}
#: Spellings in which the letter case decides.
_EXACT = {"kV": "kV", "Nm": "N*m", "MSm3": "MSm3", "MNm3": "MNm3", "L": "l", "mL": "ml"}
#: What an engineer could mean in two ways, and the choices.
_AMBIGUOUS = {
    r"(?i:tons?)": "tonne, short_ton or long_ton",
    r"gr|GR|Gr|grs|GRS": "g or grain",
    r"Mg": "mg or tonne",
    r"Mt": "tonne or megatonne",
    r"M[lL]": "ml or m3",
    r"mPa[ag]?": "MPa or millipascal",
    r"NM": "nm or N*m",
    r"M[AV]": "mA or mV, with a small m",
    r"(?i:ppt)": "ppm, as a thousandth or a million millionth",
    r"(?i:m[sn]m3|mscmd?)": "kSm3 for a thousand or MSm3 for a million",
    r"(?i:km3)|Mm3|MM3|(?i:mmm3)": "m3, kSm3 for a thousand or MSm3 for a million",
    r"(?i:kbarrels?)": "kbbl for a thousand barrels of 42 gallons, or m3",
    r"(?i:m+(?:bbl|stb|barrel|b[owl]?pd|gal|gallon|lb|lbm|btu|ft3)s?)": (
        "the unit without its prefix: M is a thousand in the oilfield and a million in SI"
    ),
}
_PRESSURE = r"m?bar|psi|[km]pa|kgf?/cm2"
#: Whole phrases, in the order in which they apply.
_PHRASES = (
    (r"−", "-"),
    (r"(?i)^(?:(?:°|deg(?:rees?)?)[ ._]*)?(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)$", r"deg\1\2"),
    (r"^degc$", "degC"),
    (r"^degf$", "degF"),
    (r"(?i)^(?:°|deg ?)K$", "K"),
    (r"°", "deg"),
    (r"^-$", "1"),
    (r"(?<=[a-z]{2})\.$", ""),
    (r'^(?:"|′′)$', "in"),
    (r"(?i) per ", "/"),
    (r"(?i)^(?:/ ?|per )(?=\w)", "1/"),
    (r"(?i)\b(metric|short|long) ton(?:ne)?s?\b", lambda match: f"{match[1].lower()}_ton"),
    (r"(?i)(?<=m|t|n)(?:\^|\*\*)([23])(?![\d.])", r"\1"),
    (r"(?i)\b(m?)pa ?[ .*·-] ?s(?:ec(?:ond)?)?s?\b", r"\1pas"),
    (r"(?<=[A-Za-z])-(\d)\b", r"^-\1"),
    (r"^Mg(?=/m3$)", "t"),  # the usual unit of the density of rock
    (r"(?i)(?<=/)cd$", "day"),
    (r"(?<=[MLT3]/)A$", "year"),
)
_DATUM = re.compile(rf"({_PRESSURE})[ _]?\(?(g|gauge|a|abs|d|diff)\)?", re.I)
_TOKEN = re.compile(r"(?:[^\W\d]|%)\w*")
_KNOWN = {
    spelling.casefold(): unit
    for unit, others in SPELLINGS.items()
    for spelling in (*others.split(), *([] if re.search("[/*]", unit) else [unit]))
}


def tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.replace("º", "°")).split())


@functools.lru_cache(maxsize=4096)
def respelled(text: str) -> str:
    """A unit in Pint's terms. Raises `InputError` if it could be meant in two ways."""
    text = tidied(text)
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    if match := _DATUM.fullmatch(text):
        unit = re.sub("kgf?/cm2", "kgcm2", _TOKEN.sub(_respelled_word, match[1]))
        return unit + match[2][0].lower().replace("d", "")
    return _TOKEN.sub(_respelled_word, text)


def _respelled_word(match: re.Match[str]) -> str:
    word = match[0]
    if word in _EXACT:
        return _EXACT[word]
    for pattern, choices in _AMBIGUOUS.items():
        if re.fullmatch(pattern, word):
            raise InputError(f"{word!r} is ambiguous: it has several meanings. Write {choices}")
    folded = word.casefold()
    singular = folded.removesuffix("s") if len(word) > 2 else folded
    if unit := _KNOWN.get(folded) or _KNOWN.get(singular):
        return f"({unit})" if word != match.string and re.search("[/*]", unit) else unit
    stem = _KNOWN.get(folded[:-1], "")
    return stem + folded[-1] if folded[-1] in "23" and stem.isalpha() else word
