from typing import Annotated, Literal

import numpy as np
import pytest
from pydantic import Field, ValidationError

import wearcast as wc


class Layer(wc.Options):
    depth: Annotated[float, wc.In("m")] = Field(gt=0)


class Pipe(wc.Options):
    bends: int = 0
    finish: Literal["smooth", "rough"] = "smooth"
    layers: tuple[Layer, ...] = ()
    limit: Annotated[wc.Threshold, wc.ByName("fixed")] | None = None


def test_units_numpy_values_and_plugin_tables_are_taken():
    pipe = Pipe(bends=np.int32(2), layers=[{"depth": "2 in"}], limit={"level": np.float32(3)})
    assert (pipe.bends, pipe.layers[0].depth, pipe.limit.level) == (2, pytest.approx(0.0508), 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bend": 1}, "bend: unknown key. Did you mean 'bends'?"),
        ({"bends": True}, "bends: should be a number, not true"),
        ({"finish": "ruff"}, "finish: should be 'smooth' or 'rough', not 'ruff'"),
        ({"layers": [{"depth": 1}, {"depth": -1}]}, "layers[2].depth: should be greater than 0"),
        ({"layers": [{"depth": "3 kg"}]}, "layers[1].depth: 'kg' cannot be converted to 'm'"),
        ({"layers": [{}]}, "layers[1].depth: is required"),
        ({"limit": {"level": float("nan")}}, "limit.level: should be a finite number"),
        ({"limit": {"model": "fixd"}}, "limit.model: there is no threshold plugin named 'fixd'"),
    ],
)
def test_a_fault_is_named_by_its_key(options, message):
    with pytest.raises(wc.InputError) as caught:
        Pipe(**options)
    assert str(caught.value).startswith(message)


def test_options_are_frozen_and_a_copy_is_checked_anew():
    with pytest.raises(ValidationError):
        Pipe().bends = 1
    assert Pipe(bends=1).replace(finish="rough") == Pipe(bends=1, finish="rough")
    with pytest.raises(wc.InputError):
        Pipe().replace(bends="many")
