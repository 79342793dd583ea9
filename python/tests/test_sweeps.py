"""Sweeps on executors, and on a real Dask cluster on the loopback address."""

import json
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import dask
import pytest
from conftest import PROGRAM, files, program
from distributed import Client, Event, LocalCluster, WorkerPlugin

import nlpml

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
TRACE = {"type": "receivers", "at": 0, "times": [0.5], "delta": 0.1, "reference": "none"}
FRAMES = {"type": "snapshots", "delta": 0.15, "h": 0.05, "reference": "none"}


@pytest.fixture
def client(tmp_path_factory):
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        # Workers must not find the client's tables.
        client.run(os.chdir, tmp_path_factory.mktemp("elsewhere"))
        yield client


@pytest.fixture
def sweep(plate):
    """A file with a table, references, VTK files, and eight cases that share nothing."""
    Path("shape.csv").write_text("0,1.5\n1,1\n")
    plate["kernel"]["formula"] += "*shape(r/delta)"
    horizons = [0.06 + 0.002 * step for step in range(8)]
    studies = {
        "mesh": {"type": "h-convergence", "time": 0.2, "delta": [0.2, 0.25], "h": ["1/16", "1/32"]},
        "field": {"type": "snapshots", "times": [0.3, 0.1], "delta": 0.15, "h": 0.05, "reference": "none"},
        "many": {"type": "receivers", "at": [[0.5, 0]], "times": [0.8], "delta": horizons, "h": 1 / 48},
    }
    studies["many"]["reference"] = "none"
    Path("sweep.yaml").write_text(json.dumps(plate | {"tables": {"shape": "shape.csv"}, "studies": studies}))
    assert nlpml.run("sweep.yaml", out="local").passed
    return "sweep.yaml"


def cached(folder):
    return len(list(Path(folder).glob(".nlpml-cache/*.case")))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def test_executors_give_the_files_of_a_local_run(sweep):
    with Counting(2) as threads, ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        for name, executor in [("threads", threads), ("processes", processes), ("threads", threads)]:
            nlpml.run(sweep, out=name, executor=executor)
            assert files(name) == files("local")
    # Two meshes share each reference, and the second run found everything in its cache.
    assert threads.submitted == 2 + 1 + 8


@pytest.mark.filterwarnings("ignore::nlpml.ResultWarning")
def test_a_layer_that_grows_on_a_worker_is_still_a_finding(bar):
    bar["kernel"] = {"formula": "4*sqrt(1000/pi)/delta^3*exp(-10*(r/delta)^2)"}
    boundaries = [{"type": "pml", "thickness": 2, "z": 10}, {"type": "exact"}]
    study = {"type": "boundary-comparison", "delta": 0.2, "h": 1 / 32, "time": 12, "boundaries": boundaries}
    bar["studies"] = {"c": study}
    with ThreadPoolExecutor(1) as executor:
        here, there = nlpml.run(bar)["c"], nlpml.run(bar, executor=executor)["c"]
    assert "grows" in here.text and (there.text, there.passed) == (here.text, here.passed)


def test_a_task_that_is_lost_fails_its_study_and_no_other(bar):
    class Losing(Counting):
        def submit(self, *arguments):
            return super().submit(*arguments) if self.submitted else super().submit(divmod, 1, 0)

    bar["studies"] = {"short": TRACE | {"h": 0.05}, "long": TRACE | {"h": 0.001}}
    with Losing(1) as executor, pytest.warns(nlpml.UntrustedWarning, match="no worker finished"):
        results = nlpml.run(bar, executor=executor)
    assert results["short"].passed and not results["long"].passed and results["long"].table.is_empty()


def test_a_worker_is_killed_in_mid_sweep(sweep, client):
    victim = next(iter(client.run(os.getpid).items()))
    with ThreadPoolExecutor(1) as caller:
        running = caller.submit(nlpml.run, sweep, out="out", executor=client)
        wait_until(lambda: cached("out") > 0 and client.processing()[victim[0]])
        os.kill(victim[1], signal.SIGKILL)
        assert cached("out") < cached("local") and running.result().passed
    assert files("out") == files("local")


@pytest.mark.filterwarnings("ignore::nlpml.UntrustedWarning")
def test_a_case_that_kills_its_workers_fails_no_other_study(bar):
    class Deadly(WorkerPlugin):
        """Ends a worker that is given the study `guilty`, whose name is then twice in the work unit."""

        def setup(self, worker):
            from nlpml import _worker

            perform = _worker.perform
            _worker.perform = lambda work_unit, build: (
                os._exit(1) if work_unit.count(b"guilty") > 1 else perform(work_unit, build)
            )

    bar["studies"] = {"guilty": TRACE | {"h": 0.001}, "innocent": TRACE | {"h": 0.05}}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        client.register_plugin(Deadly())
        # The worker is held until it has both tasks.
        gate = Event()
        held = client.submit(Event.wait, gate, priority=1)
        with ThreadPoolExecutor(1) as caller:
            running = caller.submit(nlpml.run, bar, executor=client)
            wait_until(lambda: sum(map(len, client.processing().values())) == 3)
            gate.set()
            results = running.result()
        del held
    assert results["innocent"].passed and "KilledWorker" in results["guilty"].failure


def test_a_late_worker_without_the_package_is_refused_by_name(bar):
    bar["studies"] = {"t": TRACE | {"h": 0.05}}
    worker = "import sys; sys.modules['nlpml'] = None; from distributed.cli.dask_worker import main; main()"
    flags = ["--name", "bare", "--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1"]
    with ThreadPoolExecutor(1) as caller, LocalCluster(n_workers=0, **LOOPBACK) as cluster, Client(cluster) as client:
        running = caller.submit(nlpml.run, bar, executor=client)
        wait_until(lambda: cluster.scheduler.tasks)
        with subprocess.Popen([sys.executable, "-c", worker, cluster.scheduler_address, *flags]) as late:
            try:
                with pytest.raises(nlpml.WorkerError, match="the worker bare at .* has no nlpml"):
                    running.result(timeout=120)
            finally:
                late.kill()


@pytest.mark.filterwarnings("ignore::nlpml.UntrustedWarning")
def test_vtk_files_travel_only_as_far_as_the_memory_allows(plate):
    events = []

    class Lost(Future):
        def result(self):
            events.append("collected")
            return super().result()

    class Idle(Executor):
        def submit(self, *_):
            events.append("submitted")
            future = Lost()
            future.cancel()
            return future

    # Each of the two cases would write 300 MB, and its answer counts twice.
    study = FRAMES | {"times": {"to": 1, "step": 0.001}, "h": 0.025, "delta": [0.06, 0.07]}
    plate |= {"domain": {"x": [-1, 1], "y": [-1, 1]}, "ends": "periodic", "studies": {"s": study}}
    # Warnings are errors in these tests, so nothing is solved here either.
    with pytest.raises(nlpml.ResultWarning, match="too large to travel") as told:
        nlpml.run(plate, out="out", executor=Idle(), max_memory=0.5)
    advised = float(re.search(r"`max_memory` to ([\d.]+)", str(told.value))[1])
    nlpml.run(plate, out="out", executor=Idle(), max_memory=advised)
    assert events == ["submitted", "collected"] * 2
    nlpml.run(plate, out="out", executor=Idle(), max_memory=2 * advised)
    assert events[4:] == ["submitted"] * 2 + ["collected"] * 2


def test_a_second_run_in_the_folder_leaves_the_frames_of_a_live_one(plate):
    other = plate | {"density": 2, "studies": {"quick": FRAMES | {"times": [0.1]}}}
    plate["studies"] = {"field": FRAMES | {"times": [0.1], "delta": [0.15, 0.2]}}

    class Interleaving(Counting):
        def submit(self, *arguments):
            # The first case's frame is now in the cache, and not yet among the results.
            if self.submitted == 1:
                assert list(Path("out").glob(".nlpml-cache/*.vti")) and nlpml.run(other, out="out").passed
            return super().submit(*arguments)

    with Interleaving(1) as executor, pytest.warns(nlpml.ResultWarning, match="quick"):
        assert nlpml.run(plate, out="out", executor=executor).passed
    assert len(list(Path("out").glob("field.*.vti"))) == 2


POOLED = """
import json, multiprocessing, sys, nlpml
from concurrent.futures import ProcessPoolExecutor
from nlpml import _work

def announce(work, finish=_work.finish):
    print("started", flush=True)
    return finish(work)

nlpml._worker.finish = announce
try:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        nlpml.run(json.loads(sys.argv[1]), executor=pool)
except KeyboardInterrupt:
    print("closed")
"""


def test_ctrl_c_ends_a_process_pool_and_starts_no_further_task(bar):
    # Each case would take many minutes.
    endless = TRACE | {"times": [2e3], "delta": [2e-4, 2.1e-4, 2.2e-4], "h": 1e-4}
    command = [sys.executable, "-c", POOLED, json.dumps(bar | {"ends": "periodic", "studies": {"t": endless}})]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as child:
        try:
            assert child.stdout.readline() == b"started\n"
            # A terminal sends it to the whole group.
            os.killpg(child.pid, signal.SIGINT)
            assert child.stdout.readline() == b"closed\n" and child.wait(timeout=60) == 0
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)


def test_the_client_is_killed_and_resumes(sweep, client):
    arguments = ["run", sweep, "--out", "out", "--scheduler", client.scheduler.address]
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as child:
        wait_until(lambda: cached("out") >= 3)
        child.kill()
    kept = cached("out")
    assert kept < cached("local")
    assert f"resumed {kept} of 13 cases" in program(*arguments).stderr
    assert files("out") == files("local")


def test_a_worker_of_another_build_is_refused_by_name(bar, client, monkeypatch):
    bar["studies"] = {"m": {"type": "h-convergence", "time": 0.5, "delta": 0.1, "h": ["1/40", "1/80"]}}
    odd, other = client.nthreads()
    client.run(lambda: setattr(nlpml, "__version__", "9.9"), workers=[odd])
    with pytest.raises(nlpml.WorkerError, match=f"{odd} has nlpml 9.9") as refusal:
        nlpml.run(bar, executor=client)
    assert other not in str(refusal.value)
    # One that joins later, or that belongs to another kind of executor, is refused when it gets a case.
    with pytest.raises(nlpml.WorkerError, match=f"{odd} has nlpml 9.9"):
        nlpml.run(bar, executor=client.get_executor(workers=[odd]))


def test_what_is_no_executor_or_no_scheduler_is_bad_input(bar):
    with pytest.raises(nlpml.InputError, match="executor must be"):
        nlpml.run(bar, executor="threads")
    with ThreadPoolExecutor(1) as closed:
        bar["studies"] = {"m": {"type": "h-convergence", "time": 0.5, "delta": 0.1, "h": ["1/40", "1/80"]}}
    for arguments in ({"executor": closed}, {"out": ""}, {"studies": 3}):
        with pytest.raises(nlpml.InputError, match=next(iter(arguments))):
            nlpml.run(bar, **arguments)
    said = program("run", "e.yaml", "--scheduler", "no://where", status=2).stderr
    assert "error: cannot reach a Dask scheduler" in said and "stopped" not in said
