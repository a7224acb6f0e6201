import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import wearcast as wc
from wearcast.core.work import Supervisor, each
from wearcast.runner.workers import wearcast_piece
from wearcast.store.checkpoint import Checkpoint


def test_results_keep_their_order_whichever_finishes_first():
    last_is_done = threading.Event()

    def square(number):
        if number == 0:
            assert last_is_done.wait(30)
        if number == 599:
            last_is_done.set()
        return number**2

    with ThreadPoolExecutor(2) as pool, Supervisor(executor=pool).active():
        assert each(square, range(600), "squaring") == [number**2 for number in range(600)]


def test_a_cancel_does_not_wait_for_a_piece_and_starts_no_other():
    cancel, release, begun = threading.Event(), threading.Event(), []

    def piece(number):
        begun.append(number)
        cancel.set()
        return release.wait(30)

    with ThreadPoolExecutor(1) as pool, Supervisor(cancel=cancel, executor=pool).active():
        with pytest.raises(wc.Cancelled):
            each(piece, range(5), "waiting")
        release.set()
    assert begun == [0]


def test_pieces_that_share_much_data_are_handed_out_a_few_at_a_time(monkeypatch):
    monkeypatch.setattr("wearcast.core.work._BYTES_IN_FLIGHT", 2.5e6)
    handed, seen = [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, item):
            handed.append(item)
            return super().submit(function, item)

    def progress(stage, done, total):
        seen.append(len(handed) - done)

    with Counting(1) as pool, Supervisor(progress, executor=pool).active():
        assert each(partial(np.take, np.arange(1e5)), range(20), "taking") == list(range(20))
    assert max(seen) == 2  # three of 0.8 MB fit, and one of them has just ended


def test_work_within_a_piece_is_not_counted_apart():
    steps = []
    with Supervisor(progress=lambda *step: steps.append(step)).active():
        assert each(lambda row: each(abs, row, "inner"), [[-1, 2], [-3]], "outer") == [[1, 2], [3]]
    assert steps == [("outer", done, 2) for done in range(3)]


def test_plain_results_resume_as_they_were_and_others_are_computed_again(tmp_path):
    kept = [
        None,
        (1, "é", [True, 0.1, -np.inf, np.nan]),
        {3: np.float32(2), "x": np.eye(2), (1, 2): np.array(["a", "bc"])},
    ]
    results, computed = [*kept, {"set"}], []

    def attempt():
        journal = Checkpoint(tmp_path, lambda: "the same study")
        with Supervisor(journal=journal).active():
            first = each(lambda i: computed.append(i) or results[i], range(4), "stage")
            second = each(lambda i: computed.append(-i) or i, range(4), "stage")
        journal.flush()
        return first, second

    attempt()
    computed.clear()
    assert repr(attempt()) == repr((results, [0, 1, 2, 3]))
    assert computed == [3]


def test_dates_are_kept_in_their_own_unit(tmp_path):
    dates, computed = np.array(["2024-02-29", "NaT"], "M8[D]"), []
    for _ in range(2):
        journal = Checkpoint(tmp_path, lambda: "the same study")
        with Supervisor(journal=journal).active():
            found = each(lambda i: computed.append(i) or dates, range(2), "stage")
        journal.flush()
    assert computed == [0, 1] and repr(found) == repr([dates, dates])


def test_a_worker_that_inherits_the_runs_executor_does_not_use_it():
    with ThreadPoolExecutor(1) as pool, Supervisor(executor=pool).active():  # as after a fork
        found = wearcast_piece(lambda: each(lambda _: threading.get_ident(), range(2), "stage"))
    assert found == [threading.get_ident()] * 2
