"""Sweeps on executors, and on a real Dask cluster on the loopback address."""

import json
import multiprocessing
import os
import signal
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import PROGRAM, files, program
from distributed import Client, LocalCluster

import nlpml


@pytest.fixture
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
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

    study = {"type": "receivers", "at": 0, "times": [0.5], "delta": 0.1, "reference": "none"}
    bar["studies"] = {"short": study | {"h": 0.05}, "long": study | {"h": 0.001}}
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
