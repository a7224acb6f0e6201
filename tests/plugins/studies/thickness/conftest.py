import pytest

import wearcast as wc


@pytest.fixture
def short_chains(monkeypatch):
    """For tests of what does not rest on the forecast."""
    monkeypatch.setattr("wearcast_plugins.degradation.thinning.sampler._SWEEPS", (6, 6))


@pytest.fixture
def study(tmp_path, short_chains):
    """Runs the study on a register's text, with keys of `[data]`, and others under `top`."""

    def run(text, top=None, **data):
        (file := tmp_path / "register.csv").write_text(text, "utf-8")
        return wc.run({"kind": "thickness", "data": {"file": str(file), **data}, **(top or {})})

    return run
