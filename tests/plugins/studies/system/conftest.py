"""A study that is simple enough to work out in closed form."""

import math

import pytest
from pydantic import Field

import wearcast as wc


class Square(wc.ErosionModel):
    """mm/year = k × sand rate × velocity²."""

    name = "square"
    mechanism = "erosion"
    validated = {"velocity": (0, 25)}

    k: float = Field(default=1, gt=0)

    def mm_per_year(self, velocity, sand_rate):
        return self.k * sand_rate * velocity**2


class Microbes(wc.ErosionModel):
    """An outside model with a condition of its own: mm/year = biofilm in mm."""

    name = "microbes"
    mechanism = "corrosion"
    own_conditions = {"biofilm": wc.Condition("m", "thickness of the biofilm", ge=0)}

    def mm_per_year(self, biofilm):
        return 1e3 * biofilm


@pytest.fixture(scope="session")
def registry():
    registry = wc.Registry()
    registry.register(Square)
    registry.register(Microbes)
    return registry


@pytest.fixture
def run(registry):
    return lambda study, **options: wc.run(study, registry=registry, **options)


@pytest.fixture
def pipe():
    """A component whose bore is 0.1 m², with a wall of 10 mm."""

    def build(name="pipe", inlets=("well",), **keys):
        size = {"diameter": math.sqrt(0.4 / math.pi), "wall": "10 mm"}
        return {"name": name, "inlets": list(inlets), **size, "mechanisms": ["square"], **keys}

    return build


@pytest.fixture
def study(pipe):
    """10 m/s and 0.01 kg/s of sand, so 1 mm/year and a life of 10 years."""
    well = {"name": "well", "liquid_flow": 0.25, "gas_flow": 0.75, "sand_rate": 0.01}
    fluid = {"liquid_density": 800, "gas_density": 80}
    return {"kind": "system", "fluid": fluid, "source": [well], "component": [pipe()]}


@pytest.fixture
def parts(run):
    """The summary's components, by name."""
    return lambda study: {part["name"]: part for part in run(study).summary["components"]}


@pytest.fixture
def refusal(run):
    def message(study):
        with pytest.raises(wc.InputError) as caught:
            run(study)
        return str(caught.value)

    return message
