"""Ctrl-C, a kill, too little memory and a cluster that cannot work, each through real processes."""

import os
import signal
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

import mdr_xl
from mdr_xl.errors import NO_MEMORY
from mdr_xl.study.executor import Executor
from tests import plants
from tests.books import loaded, named, ranges_of, saved, small

posix_only = pytest.mark.skipif(os.name == "nt", reason="signals a process group")
LONG_SEARCH = plants.with_setups(plants.actual(0, 40, 12)) | {"time_limit": 600}
ANNOUNCED = """
import sys
from mdr_xl.cli import main
from mdr_xl.solver.highs import Highs
search = Highs.search
def announce():
    sys.stdout.write("searching\\n")
    sys.stdout.flush()
Highs.search = lambda self, goes_on, found: search(self, lambda bound: announce() or goes_on(bound), found)
main()
"""


def start(*command, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell's background jobs ignore Ctrl-C, and so would their children.
    heeding = None if os.name == "nt" else partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(list(map(str, command)), start_new_session=True, preexec_fn=heeding, **pipes | options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@posix_only
def test_ctrl_c_in_a_search_stops_it_and_writes_nothing(tmp_path):
    (path := tmp_path / "plant.xlsx").write_bytes(before := saved(ranges_of(LONG_SEARCH)))
    solving = start(sys.executable, "-c", ANNOUNCED, "solve", path, "--in-place")
    assert solving.stdout.readline() == "searching\n"
    time.sleep(0.3)  # back in the solver's own code
    solving.send_signal(signal.SIGINT)
    said = solving.communicate(timeout=120)[1]
    assert (solving.returncode, said, path.read_bytes()) == (130, "Stopped. No file was left half written.\n", before)


def test_an_error_in_the_callers_progress_function_ends_a_search():
    def progress(text):
        if text.startswith("Searching"):
            raise LookupError(text)

    with pytest.raises(LookupError):
        mdr_xl.solve(mdr_xl.build(**LONG_SEARCH | {"time_limit": 30}), progress)


@posix_only
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_a_batch_that_is_stopped_leaves_no_worker_and_no_traceback(tmp_path, how):
    for name in "abc":
        (tmp_path / f"{name}.xlsx").write_bytes(saved(ranges_of(LONG_SEARCH)))
    batch = start(sys.executable, "-m", "mdr_xl", "batch", tmp_path, "-o", tmp_path / "out", "--workers", 2)
    family = psutil.Process(batch.pid).children
    wait_for(lambda: sum(each.cpu_times().user > 2 for each in family()) == 2)
    workers = family()
    try:
        os.killpg(batch.pid, signal.SIGINT) if how == "ctrl-c" else batch.kill()
        wait_for(lambda: all(map(is_gone, workers)))
        said = batch.communicate(timeout=60)[1]
    finally:
        with suppress(ProcessLookupError):
            os.killpg(batch.pid, signal.SIGKILL)
    assert "Traceback" not in said
    assert how == "kill" or (batch.returncode, said) == (130, "Stopped. No file was left half written.\n")


def test_workers_end_by_themselves_after_good_work(tmp_path):
    def job():
        import atexit

        atexit.register(Path.touch, tmp_path / "ended")

    assert list(Executor(1).run(lambda _: job, 1, isolate=True)) == [(0, None)]
    assert (tmp_path / "ended").exists()


def test_too_little_memory_is_said_in_those_words(cli, monkeypatch):
    def job(*_):
        return bytes(2**62)

    Path("plant.xlsx").write_bytes(saved(small()))
    monkeypatch.setattr("mdr_xl.study.run.solve", job)
    assert cli("solve", "plant.xlsx") == (1, "", f"{NO_MEMORY}\n")
    assert str(next(Executor(1).run(lambda _: job, 1))[1]) == NO_MEMORY


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on this machine whose Python lacks mdr_xl, and a function that adds a worker."""
    venv.create(bare := tmp_path / "bare")
    python = bare / ("Scripts" if os.name == "nt" else "bin") / "python"
    borrowed = os.environ | {"PYTHONPATH": sysconfig.get_path("purelib")}  # which reads no .pth file
    address_file, common = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
    with ExitStack() as stop:

        def run(program, role, *options):
            command = program, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", address_file, *common, *options
            process = start(*command, cwd=tmp_path, env=borrowed, stderr=subprocess.DEVNULL)
            stop.enter_context(process)
            stop.callback(process.kill)
            return process

        def add_worker(with_mdr_xl):
            return run(sys.executable if with_mdr_xl else python, "worker", "--no-nanny", "--nthreads", 1)

        scheduler = run(python, "scheduler", "--port", 0, "--dashboard-address", "127.0.0.1:0")
        address = wait_for(lambda: address_file.exists() and address_file.read_text().partition("tcp://")[2])
        yield "tcp://" + address.partition('"')[0], scheduler, add_worker


def batch_on(address, tmp_path, files, **settings):
    for number in range(files):
        (tmp_path / f"{number}.xlsx").write_bytes(saved(small()))
    command = "-m", "mdr_xl", "batch", tmp_path, "-o", tmp_path / "out", "--scheduler", address
    return start(sys.executable, *command, env=os.environ | settings)


def ending_of(batch, tmp_path):
    said = batch.communicate(timeout=120)[1]
    assert (batch.returncode, said.count("\n")) == (1, 1), said
    return said, {row[1] for row in named(loaded(tmp_path / "out/roll-up.xlsx"), "mdr_out_batch")[1:]}


def test_a_cluster_with_no_workers_or_none_with_mdr_xl_says_so(cluster, tmp_path):
    address, _, add_worker = cluster
    said, statuses = ending_of(batch_on(address, tmp_path, 2, MDR_XL_CLUSTER_WAIT="1"), tmp_path)
    assert ("has had no workers" in said, statuses) == (True, {"error"})
    add_worker(with_mdr_xl=False)
    said, statuses = ending_of(batch_on(address, tmp_path, 2, MDR_XL_CLUSTER_WAIT="100"), tmp_path)
    assert ("No module named 'mdr_xl'" in said, statuses) == (True, {"error"})


def test_a_scheduler_needs_no_mdr_xl_and_losing_it_still_gives_a_roll_up(cluster, tmp_path):
    address, scheduler, add_worker = cluster
    add_worker(with_mdr_xl=True)
    (tmp_path / "last.xlsx").write_bytes(saved(ranges_of(LONG_SEARCH)))
    batch = batch_on(address, tmp_path, 1, MDR_XL_CLUSTER_WAIT="100")
    wait_for((tmp_path / "out/0.xlsx").exists)
    scheduler.kill()
    said, statuses = ending_of(batch, tmp_path)
    assert ("was lost" in said, statuses) == (True, {"optimal", "error"})
