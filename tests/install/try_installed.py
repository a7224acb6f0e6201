"""Try an installed wearcast, with nothing but its own dependencies. cibuildwheel runs this too."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import polars
import xlsxwriter
from scipy import special

import wearcast as wc
from wearcast.cli import main
from wearcast_kernels import gamma


def command(*arguments):
    """What the command prints as JSON. It must find no other demo's file in its way."""
    out, err, status = io.StringIO(), io.StringIO(), None
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([*map(str, arguments), "--json"])
        except SystemExit as stop:
            status = stop.code
    assert status == 0 and "Keeping" not in err.getvalue(), f"{arguments}: {err.getvalue()}"
    return json.loads(out.getvalue())


def try_kernels():
    shape, distance = np.meshgrid(np.geomspace(0.01, 300, 41), np.geomspace(0.01, 300, 43))
    for path in reversed(gamma.vector_paths()):  # ending on the fastest
        gamma.use_vector_path(path)
        found = gamma.fixed("cdf", shape, distance)
        np.testing.assert_allclose(found, special.gammaincc(shape, distance), 1e-10, err_msg=path)


def try_demos(folder):
    for demo in command("demo", "--list")["demos"]:
        run = wc.load_run(command("demo", demo["name"], "--out", folder)["run"])
        assert run.title == demo["title"]
        assert "<img" in run.path.with_suffix(".html").read_text("utf-8"), demo


def try_tables(folder):
    table = {"year": [0, 1, 2, 3, 4, 5, 6], "wall": [12.0, 11.7, 11.5, 11.0, 10.8, 10.3, 10.1]}
    with xlsxwriter.Workbook(folder / "brønn.xlsx") as book:
        sheet = book.add_worksheet()
        for column, (name, values) in enumerate(table.items()):
            sheet.write_column(0, column, [name, *values])
    polars.DataFrame(table).write_parquet(folder / "brønn.parquet")
    for file in ("brønn.xlsx", "brønn.parquet"):
        (asset,) = command("rul", folder / file, "--threshold", 8, "--out", folder)["assets"]
        # A straight line through the readings reaches 8 in 6.4 years.
        assert asset["q05"] < 6.4 < asset["q95"], asset


if __name__ == "__main__":
    try_kernels()
    with tempfile.TemporaryDirectory(suffix=" på feltet") as name:
        try_demos(Path(name))
        try_tables(Path(name))
    print(f"wearcast works, on the {gamma.vector_path()} path")
