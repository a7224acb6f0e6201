"""What the headers of an inspection register say, beside its readings and their dates."""

import re

from wearcast.tables import words


def _says(header: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words.of(header))))


_OTHER_QUANTITY = r"temp\w*|pressure|stress|rate|life|date|years?|diameter|size|nps|od|length|width"
_MEASURED = r"measured|meas|readings?|actual|remaining|found|recorded|last|current|previous|prev|ut"


def is_limit(header: str) -> bool:
    """Whether it may give the level at which an asset fails: `t-min`, `Required wall`, `Limit`."""
    limit = (
        r"t ?(?:min|req\w*|ret)|(?:min|minimum)(?= ?$| t$| (?:wall|thick\w*|thk|wt|\w*tykkelse)\b)"
        r"|(?:wall|thick\w*|thk|wt) min\w*|req|reqd|required|retire\w*|renewal|limit\w*|threshold"
        r"|allow(?:able|ed)|permissible|critical|mawt|mat|mrt|mrwt|reject\w*|condemn\w*"
        r"|mindest\w*|grenz\w*|grense\w*|minste\w*|seuil|minim[ao]|minimale?"
    )
    found = words.of(header)
    minutes = (
        found[-1:] == ["min"] and found != ["t", "min"] and words.is_time(" ".join(found[:-1]))
    )
    if _says(header, r"t ?min|t ?req\w*|wall|thick\w*|thk|wt"):  # as in `t-min for pressure`
        header = " ".join(word for word in found if word not in ("pressure", "stress"))
    return _says(header, limit) and not (minutes or _says(header, f"{_OTHER_QUANTITY}|{_MEASURED}"))


def is_nominal(header: str) -> bool:
    """Whether it gives the wall of the new pipe."""
    nominal = r"nominal\w*|nom|tnom|nwt|orig|original|initial|as built|design|nenn\w*|nominell\w*"
    return _says(header, nominal) and not (is_limit(header) or _says(header, _OTHER_QUANTITY))


def is_installation(header: str) -> bool:
    """Whether it says when an asset entered service."""
    return _says(
        header,
        r"install\w*|built|build|commission\w*|construct\w*|fabricat\w*|manufactur\w*|erected|laid"
        r"|^in service|^(?:date|year) in service|service (?:date|start)|start ?up|start date"
        r"|replaced|renewed|baujahr|byggear|inbetriebnahme|mise en service",
    )


def is_planned(header: str) -> bool:
    """Whether its dates or times are worked out from the readings, and are not theirs."""
    return _says(header, r"next|due|planned|retire\w*|life|interval|frequency|until|expir\w*")
