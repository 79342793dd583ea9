import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROGRAM = Path(sys.executable).with_name("nlpml")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def bar():
    return {
        "kernel": {"formula": "3/delta^3", "support": "delta"},
        "initial": {"displacement": "exp(-40*x^2)"},
        "domain": [-1, 1],
    }


@pytest.fixture
def plate():
    return {
        "model": "elastic",
        "kernel": {"formula": "9/(pi*delta^3*r)", "support": "delta"},
        "initial": {"displacement": {"x": "exp(-40*(x^2 + (y - 0.1)^2))", "y": 0}},
        "domain": {"x": [-1, 1], "y": [-0.75, 1]},
    }


def program(*arguments, status=0):
    ended = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=300, check=False)
    assert ended.returncode == status, ended.stderr
    return ended


def files(folder):
    """Every file of a result folder, but for its cache."""
    found = {path.relative_to(folder): path for path in Path(folder).rglob("*") if path.is_file()}
    assert len(found) > 3
    return {name: path.read_bytes() for name, path in found.items() if not name.parts[0].startswith(".")}
