"""Public files, as their authors saved them. Expected figures are from the data's own notes."""

import numpy as np
import pytest

import wearcast as wc
from wearcast.tables.load import load
from wearcast.tables.source import Source


@pytest.mark.parametrize(
    ("file", "assets", "first"),
    [
        ("laser/GaAsLaser.txt", 15, 0),
        ("alloy-a/AlloyA.txt", 21, 0.9),
        ("device-b/DeviceB.txt", 34, 0),
    ],
)
def test_degradation_data_need_no_options(shared, file, assets, first):
    paths = wc.read_paths(shared / "data" / file)
    assert (len(paths.assets), paths.warnings) == (assets, ())
    assert (paths.first()[1] == first).all()


def test_columns_that_say_nothing_must_be_named(shared):
    file = shared / "data/virkler/VirklerData.csv"
    with pytest.raises(wc.InputError, match="'V1'"):
        wc.read_paths(file)
    assert len(wc.read_paths(file, asset="V1", time="V2", value="V3").assets) == 68


def test_the_rig_log(shared):
    log = load(Source(file="erosion-rig/2021-07-08_100227_Exp1.txt"), shared / "data")
    assert (log.record()["encoding"], log.unit("TI-101")) == ("cp1252", "°C")
    assert log.times("Date")[0] == np.datetime64("2021-07-08T10:02:30")
    flow, drop = log.numbers("FI-101", "m3/h"), log.numbers("dP-101", "bar")
    cv = 1.156 * flow[:300] / np.sqrt(drop[:300])
    assert np.median(cv) == pytest.approx(3.99, abs=0.02)


def test_the_volve_export_and_workbook_agree_on_the_days_that_they_share(shared):
    folder = shared / "data/volve"
    export = load(Source(file="volve_production_data.csv"), folder)
    book = load(Source(file="Volve production data.xlsx", sheet="Daily Production Data"), folder)
    assert len(book) == 15_634
    well = book.take(book.labels("NPD_WELL_BORE_NAME") == "15/9-F-14")
    days, here, there = np.intersect1d(
        export.times("DATEPRD"), well.times("DATEPRD"), return_indices=True
    )
    assert len(days) == len(export) == 1344
    for column in export.columns[8:22]:
        if export.kind(column) == "number":
            # The export rounds volumes to whole Sm3, hours to two decimals and the rest to three.
            step = 1 if column.endswith("VOL") else 0.01 if column.endswith("HRS") else 0.001
            ours, theirs = export.numbers(column)[here], well.numbers(column)[there]
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=0.501 * step, err_msg=column)
