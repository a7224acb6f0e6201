"""How much a warning weighs.

The weight is a warning's closing sentence. So a warning stays a plain string, and keeps its weight
when it is stored, sent to a worker, or has an asset's name put before it.
"""

from collections.abc import Iterable

_SERIOUS, _MINOR = " Check this before you act.", " For information only."


def serious_warning(text: str) -> str:
    """Mark a warning that the answer may be unsafe. Reports and the command show it first.

    Args:
        text: The warning, in whole sentences.

    Returns:
        The text, followed by "Check this before you act."
    """
    return without_weight(text) + _SERIOUS


def minor_warning(text: str) -> str:
    """Mark a warning that changes no decision. It comes last, and raises no banner in a report.

    A warning with neither mark raises the banner, and follows the serious ones.

    Args:
        text: The warning, in whole sentences.

    Returns:
        The text, followed by "For information only."
    """
    return without_weight(text) + _MINOR


def is_minor(warning: str) -> bool:
    return warning.endswith(_MINOR)


def without_weight(warning: str) -> str:
    return warning.removesuffix(_MINOR).removesuffix(_SERIOUS)


def by_weight(warnings: Iterable[str]) -> list[str]:
    """The serious first and the minor last, and otherwise in the order given."""
    return sorted(warnings, key=lambda text: is_minor(text) - text.endswith(_SERIOUS))
