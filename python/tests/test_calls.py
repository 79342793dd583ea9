"""`run`, `solve` and `stiffness`, against the program and against closed forms."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from conftest import ROOT, files, program
from polars.testing import assert_frame_equal
from scipy.sparse.linalg import splu

import nlpml
from nlpml._request import as_text

MESH = {"type": "h-convergence", "time": 0.5, "delta": 0.1, "h": ["1/40", "1/80"]}


def receivers(at, times, delta, h):
    return {"t": {"type": "receivers", "at": at, "times": times, "delta": delta, "h": h, "reference": "none"}}


@pytest.mark.parametrize("case", ["density-jump", "plane-crack"])
def test_a_file_gives_the_tables_and_the_files_of_the_program(case):
    file = ROOT / "tests/data/cases" / f"{case}.yaml"
    program("run", file, "--out", "theirs")
    results = nlpml.run(file)
    assert os.listdir() == ["theirs"] and results.passed
    table = results["result"].table
    assert_frame_equal(table, pl.read_csv("theirs/result.csv", schema=table.schema), check_exact=True)
    assert table["t"].dtype == pl.Float64 and results["result"].summary is not None
    nlpml.run(file, out="ours")
    assert files("ours") == files("theirs")


def test_a_dict_takes_numpy_values_and_a_table_in_every_form(bar):
    s = np.linspace(0, 1, 7)
    np.savetxt("shape.csv", np.c_[s, 2 - s], delimiter=",")
    bar["kernel"]["formula"] = "shape(r/delta)/delta^3"
    bar["studies"] = receivers(np.array([0.1, 0.3]), (0.2, np.float64(0.4)), 0.1, 1 / 40)
    forms = ["shape.csv", Path("shape.csv"), (s, 2 - s), [s, 2 - s], np.c_[s, 2 - s], np.c_[s, 2 - s].tolist()]
    forms += [pl.DataFrame({"s": s, "f": 2 - s}), ([0, 1], [2, 1]), [[0, 2], [1, 1]]]
    values = [nlpml.run(bar | {"tables": {"shape": form}})["t"].table["q"].to_numpy() for form in forms]
    assert np.abs(values[0]).max() > 0.1
    np.testing.assert_allclose(values, [values[0]] * len(forms), rtol=1e-9)


@pytest.mark.parametrize("real", [np.float16, np.float32, np.float64, np.longdouble])
def test_a_numpy_number_of_any_width_means_what_was_typed(bar, real):
    def results(number, array):
        arguments, values = [0, 0.3, 1.1], [2, 1.7, 0.9]
        tables = {"a": (array(arguments), np.array(values)), "b": array([arguments, values]).T}
        tables["c"] = [[number(argument), value] for argument, value in zip(arguments, values, strict=True)]
        problem = bar | {"tables": tables, "domain": array([-1.2, 1.2]), "density": number(1.1)}
        problem["kernel"] = {"formula": "a(r/delta)*b(r/delta)*c(r/delta)/delta^3", "support": "delta"}
        studies = receivers(array([0.1, 0.3]), [number(0.2), 0.3], array(0.1), [number(0.04), number(1 / 30)])
        table = nlpml.run(problem | {"studies": studies}, threads=number(1), max_memory=number(0.9))["t"].table
        solved = nlpml.solve(problem, delta=array(0.1), h=number(0.04), times=[number(0.1), 0.3])
        return table.rows(), solved.t.tolist(), solved.q.tolist()

    assert results(real, lambda values: np.array(values, real)) == results(float, np.array)


def test_narrow_floats_are_read_as_typed_in_frames_complex_numbers_and_mesh_sizes():
    sizes = [1 / cells for cells in range(1, 2001)] + [2.0**-power for power in range(30)] + [0.123456, 7.85e3, 2.1e11]
    assert json.loads(as_text({"h": np.array(sizes, np.float32)}))["h"] == sizes
    assert as_text({"z": np.complex64(0.1 + 0.3j)}) == as_text({"z": 0.1 + 0.3j})
    frame = pl.DataFrame({"s": [0.1, 0.3, 0.7], "f": [0.1, 0.2, 0.3]})
    assert as_text({"tables": {"f": frame.cast({"s": pl.Float32})}}) == as_text({"tables": {"f": frame.rows()}})


def test_an_optional_key_that_is_empty_or_none_is_left_out(bar, plate):
    keys = ["cracks", "holes", "loads", "tables", "constants", "source", "density", "ends", "boundary", "scheme"]
    for problem in (bar, plate):
        expected = nlpml.solve(problem, delta=0.15, h=0.05, times=0.05).q
        for blank in (None, [], (), {}, np.empty((0, 2))):
            solved = nlpml.solve(problem | dict.fromkeys([*keys, "studies"], blank), delta=0.15, h=0.05, times=0.05)
            np.testing.assert_array_equal(solved.q, expected)


def everything(experiment):
    """What each function of the package gives, in plain values."""
    mesh = {"delta": 0.15, "h": 0.05}
    tables = [(study.table.rows(), study.table.dtypes) for study in nlpml.run(experiment, threads=2).values()]
    solved = nlpml.solve(experiment, **mesh, times=0.1, threads=2)
    return tables, solved.q.tolist(), nlpml.stiffness(experiment, **mesh).data.tolist()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.filterwarnings("ignore:.*backward waves")
def test_a_forked_child_works_after_its_parent_has(bar, plate):
    # The tables have every type of column, and missing cells.
    bar["studies"] = {"m": MESH, "d": {"type": "dispersion", "delta": 0.1, "h": 0.05}}
    plate["studies"] = receivers([[0, 0]], [0.1], 0.15, 0.05)
    expected = [everything(bar), everything(plate)]
    # This starts the thread pool of Python's polars.
    pl.read_csv(b"a\n1\n")
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(everything, [bar, plate]).get(timeout=120) == expected


@pytest.mark.filterwarnings("ignore:.*backward waves")
def test_tables_keep_their_missing_cells_and_their_words(bar):
    boundaries = [{"type": "exact"}, {"type": "sponge", "thickness": 0.5, "z": 10}]
    comparison = {"type": "boundary-comparison", "delta": 0.1, "h": 0.05, "time": 0.5, "boundaries": boundaries}
    bar["studies"] = {"m": MESH, "d": {"type": "dispersion", "delta": 0.1, "h": 0.05}, "c": comparison}
    results = nlpml.run(bar, out="out")
    for name, study in results.items():
        assert_frame_equal(study.table, pl.read_csv(f"out/{name}.csv", schema=study.table.schema), check_exact=True)
    assert results["m"].table["order"].null_count() == 1 and results["d"].table["backward"].dtype == pl.Boolean


def test_bad_input_has_the_message_of_the_program(bar):
    Path("e.yaml").write_text(json.dumps(bar | {"studies": {"m": MESH | {"h": [0.3, 0.15]}}}))
    with pytest.raises(nlpml.InputError) as refusal:
        nlpml.run("e.yaml")
    assert program("run", "e.yaml", status=2).stderr == f"error: {refusal.value}\n"


@pytest.mark.parametrize(
    ("keys", "arguments", "words"),
    [
        ({"kernal": 1}, {}, "did you mean `kernel`"),
        ({"source": lambda x: x}, {}, "source: an experiment cannot hold a function"),
        ({"density": float("nan")}, {}, "density: nan is not a finite number"),
        ({"density": -1}, {}, "positive"),
        ({"tables": {"f": ([0, 1, 2], [1, 2])}}, {}, "have 3 and 2 values"),
        ({"tables": {"f": ([0, 2, 1], [1, 2, 3])}}, {}, "must rise"),
        ({"initial": {"displacement": 0}}, {}, "nothing moves"),
        ({}, {"delta": None}, "`delta` is missing"),
        ({}, {"h": 0.3}, "does not fit"),
        ({}, {"h": "1/40"}, "h must be a positive number"),
        ({}, {"h": 10**400}, "h must be a positive number"),
        ({"tables": {"f": np.arange(50_000).reshape(-1, 2)}}, {}, "thin it out"),
        ({}, {"h": 1e-9}, "memory"),
        ({}, {"times": [1, -1]}, "times"),
        ({}, {"times": []}, "times"),
        ({}, {"threads": 0}, "threads"),
        ({}, {"threads": np.float32(1.5)}, "threads"),
        ({"density": np.ma.masked}, {}, "density: a value is masked"),
        ({"kernel": None}, {}, "`formula` is missing"),
    ],
)
def test_solve_refuses_by_name(bar, keys, arguments, words):
    with pytest.raises(nlpml.InputError, match=words):
        nlpml.solve(bar | keys, **{"delta": 0.1, "h": 0.025, "times": 1} | arguments)


def test_a_dict_is_blamed_by_its_keys_and_not_by_lines(bar):
    with pytest.raises(nlpml.InputError, match=r"^experiment: initial\.displacment: unknown key"):
        nlpml.solve(bar | {"initial": {"displacment": 1}}, delta=0.1, h=0.025, times=1)
    with pytest.raises(nlpml.InputError, match=r"^experiment: studies\.m\.h: .*does not fit"):
        nlpml.run(bar | {"studies": {"m": MESH | {"h": [0.3, 0.15]}}})


@pytest.mark.parametrize("argument", ["max_memory", "max_work"])
def test_a_limit_is_named_as_the_caller_sets_it(bar, argument):
    bar["studies"] = {"m": MESH}
    Path("e.yaml").write_text(json.dumps(bar))
    mesh = {"delta": 0.1, "h": 0.025}
    for call, more in [(nlpml.run, {}), (nlpml.solve, mesh | {"times": 1})]:
        with pytest.raises(nlpml.InputError, match=f"`{argument}`") as refusal:
            call(bar, **more, **{argument: 1e-6})
        assert "--" not in str(refusal.value)
    assert nlpml.stiffness(bar, **mesh, **{argument: 1e9}).nnz > 0
    flag = "--" + argument.replace("_", "-")
    assert f"({flag})" in program("run", "e.yaml", flag, "1e-6", status=2).stderr


def test_what_makes_the_program_exit_1_does_not_pass(bar):
    bar["studies"] = {"good": MESH, "bad": MESH | {"expect": {"order": 4}}}
    with pytest.warns(nlpml.UntrustedWarning, match="bad"):
        results = nlpml.run(bar)
    assert (results.passed, results["good"].passed, results["bad"].passed) == (False, True, False)
    assert "FAILED" in repr(results["bad"]) and "FAILED" not in repr(results["good"])
    assert all(part in results._repr_html_() for part in ("<table", "<svg", "Failed:"))
    assert nlpml.run(bar, studies="good").passed

    with pytest.warns(nlpml.UntrustedWarning, match="time step"):
        coarse = nlpml.solve(bar | {"scheme": {"time_step": 0.08}}, delta=0.2, h=0.025, times=[0.8])
    error = np.abs(coarse.q - nlpml.solve(bar, delta=0.2, h=0.025, times=[0.8]).q).max()
    assert not coarse.passed and coarse.uncertainty[0] == pytest.approx(error, rel=0.01)


def test_warnings_reach_the_caller(plate):
    with pytest.warns(nlpml.ResultWarning, match="runs through nodes"):
        solved = nlpml.solve(plate | {"cracks": [{"from": [0.5, 0], "to": [0.5, 0.5]}]}, delta=0.15, h=0.05, times=0.1)
    assert solved.passed and solved.warnings


def test_solve_gives_what_receivers_on_its_nodes_record(bar, plate):
    solved = nlpml.solve(bar, delta=0.1, h=1 / 40, times=[0.6, 0.2])
    table = nlpml.run(bar | {"studies": receivers(solved.x[50], [0.6, 0.2], 0.1, 1 / 40)})["t"].table
    assert solved.q.shape == solved.velocity.shape == (2, 79) and solved.y is None
    np.testing.assert_allclose([solved.q[:, 50], solved.velocity[:, 50]], [table["q"], table["velocity"]], atol=1e-12)

    solved = nlpml.solve(plate, delta=0.15, h=0.05, times=[0.3, 0.1])
    place = [solved.x[25], solved.y[21]]
    table = nlpml.run(plate | {"studies": receivers([place], [0.3, 0.1], 0.15, 0.05)})["t"].table
    assert solved.q.shape == (2, 41, 36, 2) and place == pytest.approx([0.25, 0.3])
    np.testing.assert_allclose(solved.q[:, 25, 21], table.select("qx", "qy"), atol=1e-12)
    np.testing.assert_allclose(solved.energy, table["energy"], rtol=1e-12)


def test_a_boundary_whose_echo_is_not_measured_says_so(bar):
    with pytest.warns(nlpml.ResultWarning, match="`sponge` boundary sends waves back"):
        nlpml.solve(bar | {"boundary": {"type": "sponge", "thickness": 0.1, "z": 1}}, delta=0.1, h=0.025, times=2.2)


@pytest.mark.filterwarnings("ignore:.*`dirichlet` boundary sends waves back")
def test_the_stiffness_evolves_the_solution(bar, plate):
    for problem in (bar, bar | {"ends": "periodic"}, plate | {"ends": "periodic"}):
        mesh = {"delta": 0.3, "h": 0.125}
        matrix, nodes = nlpml.stiffness(problem, **mesh), nlpml.moving_nodes(problem, **mesh)
        walled = problem if "ends" in problem else problem | {"boundary": {"type": "dirichlet"}}
        solved = nlpml.solve(walled | {"scheme": {"quadrature": "hat"}}, **mesh, times=[0, 0.7])
        squares, modes = np.linalg.eigh(matrix.toarray())
        expected = modes @ (np.cos(np.sqrt(np.abs(squares)) * 0.7) * (modes.T @ solved.q[0].ravel()))
        assert type(matrix).__name__ == "csr_array" and matrix.has_canonical_format
        np.testing.assert_allclose(solved.q[1].ravel(), expected, atol=1e-10)
        places = solved.x if solved.y is None else [(x, y) for x in solved.x for y in solved.y]
        np.testing.assert_allclose(nodes, places, atol=1e-14)


def test_the_stiffness_has_the_indices_that_every_splu_takes(bar):
    matrix = nlpml.stiffness(bar, delta=0.1, h=0.05)
    assert matrix.indices.dtype == matrix.indptr.dtype == np.int32
    np.testing.assert_allclose(matrix @ splu(matrix.tocsc()).solve(np.ones(39)), 1)


def test_other_threads_run_meanwhile(plate):
    solver = threading.Thread(target=nlpml.solve, args=[plate], kwargs={"delta": 0.06, "h": 1 / 60, "times": 1})
    turns = 0
    solver.start()
    while solver.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 20


ENDLESS = """
import json, sys, threading, time, nlpml
threading.Timer(0.7, print, ["running"], {"flush": True}).start()
try:
    nlpml.run(json.loads(sys.argv[1]), out="out")
except KeyboardInterrupt:
    before = -1.0
    while time.process_time() - before > 0.05:
        before = time.process_time()
        time.sleep(0.3)
    print("idle")
"""


def test_ctrl_c_stops_the_engine_and_writes_nothing(bar, plate):
    # Each would take many minutes.
    line = bar | {"ends": "periodic", "studies": receivers(0, [2e3], 2e-4, 1e-4)}
    plane = plate | {"studies": receivers([[0, 0]], [300], 0.03, 0.01)}
    for experiment in (line, plane):
        with subprocess.Popen([sys.executable, "-c", ENDLESS, json.dumps(experiment)], stdout=subprocess.PIPE) as child:
            try:
                assert child.stdout.readline() == b"running\n"
                child.send_signal(signal.SIGINT)
                assert child.communicate(timeout=60)[0] == b"idle\n" and child.returncode == 0
            finally:
                child.kill()
        assert not Path("out/run.json").exists()
