"""Whatever happens in a write, each earlier run stays whole and no half run shows."""

import dataclasses
import errno
import itertools
import multiprocessing
import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

import wearcast as wc
from wearcast.store import files
from wearcast.store.folder import list_runs, store
from wearcast.store.hdf5 import encode

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
REPORT = "<p>whole</p>" * 1000


@pytest.fixture
def earlier(run, tmp_path):
    """The files of an earlier run in the folder, with their bytes."""
    store(dataclasses.replace(run, id="earlier"), tmp_path, REPORT)
    return contents(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


def fork():
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    return multiprocessing.get_context("fork")


def limit_files_to(size):
    import resource  # Windows has none

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def in_a_child(function, *arguments):
    child = fork().Process(target=function, args=arguments)
    child.start()
    child.join(60)
    return child.exitcode


def at_line(number, action, function, *arguments):
    """Call `function`, and do `action` as it reaches its `number`th line among those that write."""
    lines = itertools.count()

    def trace(frame, event, value):
        if frame.f_code.co_filename != files.__file__:
            return None
        if event == "line" and next(lines) == number:
            action()
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        function(*arguments)
    finally:
        sys.settrace(before)


def new_files(folder, earlier, whole):
    """Check all that shows in the folder, and remove and name what is new."""
    shown = {path: path.read_bytes() for path in folder.glob("[!.]*")}
    assert earlier.items() <= shown.items() <= (earlier | whole).items()
    new = sorted(shown.keys() - earlier.keys())
    for path in new:
        path.unlink()
    return tuple(path.suffix for path in new)


@pytest.fixture
def both(run, tmp_path):
    """What `store` hands to `write_new`."""
    return {tmp_path / "new.h5": bytes(encode(run)), tmp_path / "new.html": REPORT.encode()}


def test_a_kill_at_any_line_of_a_write(tmp_path, earlier, both):
    outcomes = []
    for line in itertools.count():
        status = in_a_child(
            at_line, line, lambda: signal.raise_signal(signal.SIGKILL), files.write_new, both
        )
        outcomes.append(new_files(tmp_path, earlier, both))
        if status != -signal.SIGKILL:
            break
    assert status == 0
    assert len(outcomes) > 40
    assert set(outcomes) == {(), (".h5",), (".h5", ".html")}  # never a report without its run


def test_a_kill_with_part_of_the_bytes_written(run, tmp_path, earlier):
    def write(size):
        signal.signal(signal.SIGXFSZ, lambda *_: signal.raise_signal(signal.SIGKILL))
        limit_files_to(size)
        store(run, tmp_path, REPORT)

    for size in (1, 5000, 20_000):
        assert in_a_child(write, size) == -signal.SIGKILL
        assert size in [path.stat().st_size for path in tmp_path.glob(".*.partial")]
        assert new_files(tmp_path, earlier, {}) == ()
    assert [line["id"] for line in list_runs(tmp_path)[0]] == ["earlier"]


def test_ctrl_c_at_any_line_of_a_write(tmp_path, earlier, both, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    for line in itertools.count():
        try:
            at_line(line, lambda: signal.raise_signal(signal.SIGINT), files.write_new, both)
        except KeyboardInterrupt:
            assert new_files(tmp_path, earlier, both) in [(), (".h5",), (".h5", ".html")]
        else:
            break
    assert line > 40


@pytest.mark.parametrize("failing", [0, 1])
def test_a_full_disk_leaves_nothing_behind(run, tmp_path, earlier, monkeypatch, failing):
    calls = itertools.count()

    def fsync(descriptor):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(wc.InputError, match="cannot be written: No space left"):
        store(run, tmp_path, REPORT)
    assert contents(tmp_path) == earlier


def test_a_write_that_the_system_cuts_short_leaves_nothing_behind(run, tmp_path, earlier):
    def write():
        limit_files_to(10_000)
        with pytest.raises(wc.InputError, match="cannot be written: File too large"):
            store(run, tmp_path, REPORT)

    assert in_a_child(write) == 0
    assert contents(tmp_path) == earlier


def test_a_read_only_folder_is_refused_before_any_work(run, fleet_study):
    def write(folder):
        if os.geteuid() == 0:
            os.setuid(65534)  # root may write anywhere
        stages = []
        with pytest.raises(wc.InputError, match="is read-only"):
            wc.run(fleet_study(), folder / "runs", progress=lambda *step: stages.append(step))
        assert not stages
        with pytest.raises(wc.InputError, match="cannot be written: Permission denied"):
            files.write_new({folder / "late.h5": b"."})

    with tempfile.TemporaryDirectory() as name:  # any user can reach it, unlike tmp_path
        folder = Path(name)
        store(run, folder)
        before = contents(folder)
        folder.chmod(0o555)
        assert in_a_child(write, folder) == 0
        assert contents(folder) == before


def test_a_file_in_place_of_the_folder_is_refused(fleet_study, tmp_path):
    (tmp_path / "runs").touch()
    with pytest.raises(wc.InputError, match="is not a folder"):
        wc.run(fleet_study(), tmp_path / "runs")


def test_twenty_writers_in_one_folder(fleet_study, tmp_path, earlier):
    start = fork().Barrier(20)
    runs = [wc.run(fleet_study(2, title=f"writer {number}")) for number in range(20)]

    def write(number):
        start.wait(60)
        store(runs[number], tmp_path)

    writers = [fork().Process(target=write, args=(number,)) for number in range(20)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join(90)
    assert earlier.items() <= contents(tmp_path).items()
    titles = {wc.load_run(path).title for path in contents(tmp_path).keys() - earlier.keys()}
    assert titles == {f"writer {number}" for number in range(20)}


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_run_is_never_overwritten(run, tmp_path, monkeypatch, hard_links):
    def unsupported(source, target):
        raise OSError(errno.EPERM, "no hard links here")

    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    store(run, tmp_path)
    before = contents(tmp_path)
    with pytest.raises(wc.InputError, match="a file of that name exists"):
        store(dataclasses.replace(run, results={}), tmp_path, REPORT)
    assert contents(tmp_path) == before


def test_what_a_killed_writer_left_is_swept_once_it_is_old(run, tmp_path):
    old, fresh, theirs = (
        tmp_path / f".{name}.partial" for name in ("wearcast-1", "wearcast-2", "3")
    )
    for path in (old, fresh, theirs):
        path.touch()
    for path in (old, theirs):
        os.utime(path, (0, 0))
    store(run, tmp_path)
    assert set(tmp_path.glob(".*")) == {fresh, theirs}


def test_a_fault_in_the_report_does_not_cost_the_run(fleet_study, tmp_path, monkeypatch):
    monkeypatch.setattr("wearcast.runner.reports.render", lambda run: 1 / 0)
    with pytest.raises(ZeroDivisionError, match="stored without its report"):
        wc.run(fleet_study(), tmp_path, report=True)
    (path,) = tmp_path.iterdir()
    assert len(wc.load_run(path).summary["assets"]) == 8
