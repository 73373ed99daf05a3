import os
import re
import signal
import subprocess
import sys
from functools import partial

import pytest

import mdr_xl
from mdr_xl.study.executor import Executor
from mdr_xl.study.jobs import DIED
from tests.books import loaded, named, parts, saved, small


@pytest.fixture
def folder(tmp_path):
    (source := tmp_path / "in").mkdir()
    for number in range(6):
        (source / f"plant {number}.xlsx").write_bytes(
            saved(small(settings=[["cost_model", "actual"], ["revenue_scale", 1 + number]]))
        )
    (source / "~$plant 0.xlsx").write_bytes(b"lock")
    return source


PROFITS = [675 + 1020 * number for number in range(6)]


def test_a_bad_file_fails_alone_and_a_second_run_does_only_what_changed(folder, tmp_path, cli):
    (folder / "broken.xlsx").write_bytes(b"not a workbook")
    status, _, errors = cli("batch", folder, "-o", "out")
    assert (status, "broken.xlsx" in errors) == (2, True)
    rows = named(loaded(tmp_path / "out/roll-up.xlsx"), "mdr_out_batch")[1:]
    assert [(row[1], row[2]) for row in rows] == [("bad_input", None), *(("optimal", profit) for profit in PROFITS)]
    assert dict(named(loaded(tmp_path / "out/plant 1.xlsx"), "mdr_out_summary"))["Profit"] == PROFITS[1]

    (folder / "broken.xlsx").write_bytes(saved(small()))
    (folder / "plant 1.xlsx").write_bytes(saved(small(settings=[["cost_model", "actual"], ["production_max", 0]])))
    (tmp_path / "out/plant 2.xlsx").unlink()
    again = mdr_xl.batch(folder, tmp_path / "out")
    assert [(each.file, each.status) for each in again if not each.reused] == [
        ("broken.xlsx", "optimal"),
        ("plant 1.xlsx", "infeasible"),
        ("plant 2.xlsx", "optimal"),
    ]
    assert not (tmp_path / "out/plant 1.xlsx").exists()
    assert cli("batch", folder, "-o", folder)[0] == 2


def test_a_local_worker_that_dies_fails_one_job():
    jobs = [partial(abs, -1), partial(os._exit, 1), partial(abs, -3), partial(int, "x"), partial(abs, -5)]
    found = dict(Executor(2).run(jobs.__getitem__, len(jobs), isolate=True))
    assert [found[0], str(found[1]), found[2], found[4]] == [1, DIED, 3, 5]
    assert "ValueError" in str(found[3])


def undated(path):
    """A plan says in which minute it was solved."""
    return {name: re.sub(rb"\d{4}-\d\d-\d\d \d\d:\d\d", b"", each) for name, each in parts(path.read_bytes()).items()}


def test_a_dask_cluster_gives_the_local_results_though_a_worker_is_killed(folder, tmp_path):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_port=0
        ) as cluster,
        Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(done, count):
            while victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        remote = mdr_xl.batch(folder, tmp_path / "remote", scheduler=cluster.scheduler_address, progress=kill_one)
        problem = mdr_xl.read(folder / "plant 0.xlsx")
        assert mdr_xl.sensitivity(problem, scheduler=cluster.scheduler_address) == mdr_xl.sensitivity(problem)
    assert not victims
    assert remote == mdr_xl.batch(folder, tmp_path / "local")
    assert [each.profit for each in remote] == PROFITS
    assert undated(tmp_path / "remote/plant 3.xlsx") == undated(tmp_path / "local/plant 3.xlsx")


def test_a_script_needs_no_main_guard(folder, tmp_path):
    (script := tmp_path / "script.py").write_text(
        f"import mdr_xl\nprint(len(mdr_xl.batch({str(folder)!r}, {str(tmp_path / 'out')!r})))"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "6\n"
