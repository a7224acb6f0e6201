import datetime
import shutil
import tomllib
from pathlib import Path

import wearcast as wc
from wearcast import examples


def test_a_dated_record_gives_dates_and_what_is_overdue(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(examples.__file__).parent / "choke", tmp_path / "choke"))
    study = tomllib.loads(Path("choke.toml").read_text("utf-8"))
    study = {key: value for key, value in study.items() if key not in ("policy", "backtest")}
    summary = wc.run(study).summary
    (choke,) = summary["assets"]
    last, early = (datetime.date.fromisoformat(choke[key]) for key in ("last_date", "q05_date"))
    assert summary["as_of"] == choke["last_date"] and not choke["overdue"]
    assert abs((early - last).days - choke["q05"]) <= 1
    later = wc.run(study | {"as_of": str(early + datetime.timedelta(days=1))}).summary
    assert later["assets"][0]["overdue"] and later["assets"][0]["q05"] == choke["q05"]
