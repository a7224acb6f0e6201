"""Wall materials and their erosion constants, after DNV-RP-O501 table 3-1."""

import difflib
import math
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

import wearcast as wc
from wearcast_plugins._quantities import Density


class Material(wc.Options):
    """A wall that loses `k` V^`n` F(angle) kilograms to each kilogram of sand."""

    density: Density = Field(gt=0, description="density of the wall")
    k: float = Field(gt=0, description="erosion constant, in (m/s)^-n")
    n: float = Field(gt=0, le=10, description="velocity exponent")
    behaviour: Literal["ductile", "brittle"] = Field(description="selects the angle function")

    def angle_factor(self, angle: Any) -> Any:
        """F, which peaks at a slant for a ductile wall and head-on for a brittle one."""
        if self.behaviour == "brittle":
            return 2 * angle / math.pi
        sine = np.sin(angle)
        return 0.6 * (sine + 7.2 * sine * (1 - sine)) ** 0.6 * -np.expm1(-20 * angle)

    @property
    def is_steel(self) -> bool:
        """Whether it erodes as the steels and nickel alloys do, and is as dense."""
        steel = (self.k, self.n, self.behaviour) == (2e-9, 2.6, "ductile")
        return steel and self.density >= 7500


_DUCTILE = {
    "carbon-steel": (7800, 2e-9, 2.6),
    "duplex": (7850, 2e-9, 2.6),
    "ss316": (8000, 2e-9, 2.6),
    "inconel": (8440, 2e-9, 2.6),
    "grp-epoxy": (1800, 3e-10, 3.6),
    "grp-vinyl-ester": (1800, 6e-10, 3.6),
    "hdpe": (1150, 3.5e-9, 2.9),
    "aluminium": (2700, 5.8e-9, 2.3),
}
_BRITTLE = {
    "dc-05-tungsten": (15250, 1.1e-10, 2.3),
    "cs-10-tungsten": (14800, 3.2e-10, 2.2),
    "cr-37-tungsten": (14600, 8.8e-11, 2.5),
    "95-alu-oxide": (3700, 6.8e-8, 2.0),
    "99-alu-oxide": (3700, 9.5e-7, 1.2),
    "psz-ceramic-zirconia": (5700, 4.1e-9, 2.5),
    "zro2-y3-ceramic-zirconia": (6070, 4e-11, 2.7),
    "sic-silicon-carbide": (3100, 6.5e-9, 1.9),
    "si3n4-silicon-nitride": (3200, 2e-10, 2.0),
    # Hansen (2016) has 4520, the handbook density. 4250 gives 6 % more loss, the safe side.
    "tib2-titanium-diboride": (4250, 9.3e-9, 1.9),
    "b4c-boron-carbide": (2500, 3e-8, 0.9),
    "sisic-ceramic-carbide": (3100, 7.4e-11, 2.7),
}
MATERIALS = {
    name: Material(density=density, k=k, n=n, behaviour=behaviour)
    for behaviour, table in (("ductile", _DUCTILE), ("brittle", _BRITTLE))
    for name, (density, k, n) in table.items()
}


def _folded(name: str) -> str:
    return "".join(letter for letter in name.casefold() if letter not in "-_ ")


_BY_FOLDED = {_folded(name): name for name in MATERIALS}


def _named(given: Any) -> Any:
    if isinstance(given, dict):
        return Material(**given)
    if isinstance(given, Material):
        return given
    if isinstance(given, str) and _folded(given) in _BY_FOLDED:
        return _BY_FOLDED[_folded(given)]
    close = difflib.get_close_matches(_folded(str(given)), _BY_FOLDED, n=1)
    hint = f"Did you mean {_BY_FOLDED[close[0]]!r}? " if close else ""
    raise wc.InputError(
        f"unknown material {given!r:.60}. {hint}Choose from {', '.join(MATERIALS)}; "
        "or give a table with density, k, n and behaviour"
    )


Wall: TypeAlias = Annotated[str | Material, BeforeValidator(_named)]
WALL = "a name such as carbon-steel or duplex, or a table with density, k, n and behaviour"


def constants(material: str | Material) -> Material:
    """The constants of a validated `Wall` option."""
    return MATERIALS[material] if isinstance(material, str) else material


def _steel(material: str | Material) -> str | Material:
    if not constants(material).is_steel:
        steels = ", ".join(name for name, known in MATERIALS.items() if known.is_steel)
        raise wc.InputError(f"this formula holds for steel alone. Choose from {steels}")
    return material


def _carbon_steel(material: str | Material) -> str | Material:
    if material != "carbon-steel":
        raise wc.InputError("this formula holds for carbon-steel alone")
    return material


Steel: TypeAlias = Annotated[Wall, AfterValidator(_steel)]


class SteelOnly(wc.ErosionModel):
    """A formula with the constants of steel built in."""

    material: Steel | None = Field(default=None, description="if given, it must be a steel")


class CarbonSteelOnly(wc.ErosionModel):
    """A formula for the corrosion of bare carbon steel."""

    material: Annotated[Wall, AfterValidator(_carbon_steel)] | None = Field(
        default=None, description="if given, it must be carbon-steel"
    )
