"""What headers and labels say, in the main European languages."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = _set("date dates dato datum data fecha datetime timestamp dateprd tidspunkt zeitstempel")
CALENDAR = _set(
    "day week month period quarter dag uke maned monat jour mois dia mes giorno mese maand"
)
CLOCK = _set("time clock tid klokkeslett kl zeit uhrzeit heure hora ora tijd")
AGE = _set(
    "age alder alter t h hr hrs hour hours timer stunden heures horas ore uren second seconds "
    "minute minutes day days dager dage dagar dagen tage jours dias giorni week weeks month "
    "months year years yr jahr jahre annee annees ans anos anni jaar cycle cycles kilocycles "
    "megacycles sykluser zyklen temps tiempo tempo runtime elapsed driftstid driftstimer "
    "betriebsstunden laufzeit monat mois mes mese maand maned quarter"
)
ASSET = _set(
    "asset assets unit id tag name item equipment device specimen sample serial component valve "
    "choke well wellbore pipe spool probe sensor laser pump location point cml tml navn enhet "
    "utstyr ventil bronn anlage bauteil einheit gerat nom equipement vanne puits equipo activo "
    "valvula pozo nombre nome valvola naam repere messstelle messpunkt malepunkt punto ponto"
)
#: Of columns that say where an asset is, whose name may be its own only there.
PLACE = _set("line circuit system field platform site area segment section position linje leitung")
PLACE |= _set("quadrant orientation side")
LEVEL = _set(
    "value values level reading readings measurement measured wear loss degradation deviation "
    "thickness wall depth crack length increase erosion corrosion damage drift leak leakage "
    "powerdrop verdi slitasje tykkelse veggtykkelse tap wert messwert verschleiss dicke wanddicke "
    "wandstarke abtrag valeur usure epaisseur perte valor desgaste espesor espessura valore usura "
    "spessore waarde slijtage dikte"
)
#: Of columns that stand beside the readings, and are neither readings nor names of assets.
NOTES = _set("comment comments note notes remark remarks kommentar merknad bemerkung commentaire")
ASIDE = NOTES | _set(
    "temperature temp celsius pressure flow rate speed load humidity threshold limit nominal "
    "minimum tolerance uncertainty error sd std index row no nr status quality flag inspector "
    "operator method source uom units temperatur trykk druck by technician operateur prufer "
    "inspektor repeat replicate trial attempt shot"
)
STATUS = _set("status quality flag")
STATISTIC = _set("total sum average avg mean median min max std stdev snitt mittelwert moyenne")
_NOTE = _set(
    "exported printed generated created prepared approved checked signed report records rows "
    "number standard std standardabweichung standardavvik ecart desviacion desvio erstellt anzahl"
)
_TOTAL = _set(
    "total totals totalt totale totaal totaux subtotal sum summe summa somme suma soma somma som "
    "gesamt gesamtergebnis insgesamt ergebnis average avg mean median min max minimum maximum "
    "count stdev snitt gjennomsnitt gennemsnit medel mittelwert durchschnitt moyenne media "
    "promedio gemiddelde razem yhteensa"
)
_MAY_BE_TOTAL = re.compile("|".join([*_TOTAL, "alt"]))
#: Of a column that holds the unit of each row.
UNIT = _set("unit units uom eu enhet enhed einheit unite unidad unidade unita eenheid")
_TIME_UNITS = {
    "second": _set("s sec secs second seconds sekunder sekunden secondes segundos secondi"),
    "minute": _set("min mins minute minutes minutter minuten minutos minuti"),
    "hour": _set("h hr hrs hour hours stunden heures horas ore uren driftstimer betriebsstunden"),
    "day": _set("d day days dag dager dage dagar dagen tage jour jours dia dias giorni"),
    "week": _set("week weeks wk wks uke uker wochen semaines semanas settimane weken"),
    "month": _set("month months maned maneder monat monate mois mes meses mese mesi maand maanden"),
    "year": _set("y yr yrs year years ar jahr jahre annee annees ans ano anos anno anni jaar"),
}
_LEFT = _set("remaining residual left allowance rest restwanddicke gjenvaerende")
_LOST = _set(
    "loss lost wear depth crack erosion corrosion damage degradation thinning increase leak "
    "leakage slitasje tap verschleiss abtrag usure perte desgaste usura slijtage"
)
_WALL = _set(
    "wall thickness thk thick wt tykkelse veggtykkelse dicke wanddicke wandstarke epaisseur "
    "espesor espessura spessore dikte wanddikte"
)
_OF_A_WALL = _set(
    "measured actual current last previous min minimum mean avg average reading value ut pipe "
    "steel shell tube plate liner mm in inch mil mils"
)
_TRAILING_UNIT = re.compile(
    r"[ _,/]+(mm|cm|[uµμ]m|microns?|mils?|in|inch|inches|%|pct|mpy)"
    r"(?:(?:/|[ _]per[ _]|_)(y|yr|year|a|month|d|day))?$",
    re.I,
)
#: Of ages that count use, and cannot be converted to a time.
USES = _set("cycle cycles kilocycles megacycles sykluser zyklen strokes revolutions")


def plain(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o").replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def split_unit(header: str) -> tuple[str, str | None]:
    """`dP [mbar]` as `("dP", "mbar")`."""
    match = re.fullmatch(r"(.+?) ?(?:\[([^][]*)\]|\(((?:[^()]|\(.\))*)\))", header[:200])
    if not match:
        return header, None
    return match[1], (match[2] or match[3] or "").strip(" -–") or None


def of(header: str) -> list[str]:
    """The words of a header, without its unit: `wallLoss_2 [mm]` has wall, loss and 2."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_unit(header)[0][:200].replace("UoM", "uom"))
    return re.findall(r"[^\W\d_]+|\d+", plain(name))


def is_date(header: str) -> bool:
    """Whether a header announces dates."""
    # Data is a date in Italian and Portuguese, but only on its own.
    found = of(header)
    return found == ["data"] or any(
        word != "data" and (word in DATE or word.endswith(("datum", "dato"))) for word in found
    )


def is_time(header: str) -> bool:
    """Whether a header announces dates or ages."""
    found = of(header)
    if found[-1:] in (["t"], ["h"]) and len(found) > 1:
        found = found[:-1]
    return is_date(header) or any(word in AGE or word in CLOCK for word in found)


def time_unit(header: str) -> str | None:
    """The unit that a header of ages names in words: `Years`, `Running hours`, `time_s`."""
    found = of(header)
    # A short symbol counts only at the end: `Min age` is not in minutes.
    said = {word for word in found if len(word) > 3 or word in AGE or word == found[-1]}
    named = [unit for unit, spellings in _TIME_UNITS.items() if said & spellings]
    return named[0] if len(named) == 1 and not is_scaled(header) else None


def trailing_unit(header: str) -> str | None:
    """The unit that ends a header of readings without brackets: `wall_mm`, `Depth, in`."""
    match = _TRAILING_UNIT.search(header[:200])
    return "/".join(filter(None, match.groups())).lower() if match else None


def without_unit(header: str) -> str:
    """A header's name, whichever way it states its unit."""
    return _TRAILING_UNIT.sub("", split_unit(header)[0][:200])


def is_scaled(header: str) -> bool:
    """Whether a header counts in multiples of its unit: `Time [1000 h]`, `Hours (thousands)`."""
    return bool(
        re.search(
            r"(?i)thousand|million|(?<![^\W_])(?:k|x ?10+|10\^\d|10{2,})(?![^\W_])", header[:200]
        )
    )


def worsens_by(header: str) -> str | None:
    """`falling` for what is left, such as a wall; `rising` for what is lost; None if unknown."""
    found = {word for word in of(header) if not word.isdecimal()}
    if found & _LEFT:
        return "falling"
    if found & _LOST:
        return "rising"
    # A wall has a temperature, and a deposit has a thickness that grows.
    return "falling" if found & _WALL and found <= _WALL | _OF_A_WALL else None


def is_wear_rate(header: str) -> bool:
    """Whether a header speaks of how fast wear goes on: `Corrosion rate`, but not `Leak rate`."""
    wear = r"(?:corr|korr|erosion|wear|loss|thinning|growth|pitting|penetration)\w*"
    pattern = rf"{wear} ?rate\b|{wear} per (?:year|yr|annum|month|day)|(?:annual|yearly) {wear}"
    return bool(re.search(pattern, " ".join(of(header))))


def is_note(label: str) -> bool:
    """Whether a label may lead a line under a table: `Exported by`, `Std dev`, `Records:`."""
    found = of(label)
    worded = bool(found) and not any(map(str.isdecimal, found))
    return worded and (label.endswith(":") or found[0] in _NOTE or found[0] in _TOTAL)


def is_total(label: str) -> bool:
    """Whether a label marks a row or a column of totals: `Sum:`, `Grand total`, `A-1 Total`."""
    found = of(label) if _MAY_BE_TOTAL.search(plain(label[:200])) else []
    return bool(found) and (
        found[-1] in ("total", "subtotal", "ergebnis", "totalt")
        or found[0] in ("total", "totals", "totalt", "subtotal", "sum", "summe", "gesamt")
        or found == ["i", "alt"]
        or (found[0] in _TOTAL and found[1:] in ([], ["general"], ["geral"], ["all"]))
    )
