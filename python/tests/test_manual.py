"""Every example of docs/python.md, in the order of the page."""

import re

import dask
import dask_jobqueue  # noqa: F401 (its import sets the defaults that a test changes)
import matplotlib
from conftest import ROOT

EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)


def test_the_examples_run(tmp_path):
    matplotlib.use("Agg")
    names = {"__name__": "__main__"}
    local = [example for example in EXAMPLES if "SLURMCluster" not in example]
    for example in local:
        exec(example, names)  # noqa: S102
    assert (
        len(local) >= 4 and (tmp_path / "convergence.png").exists() and (tmp_path / "results/sweep/run.json").exists()
    )
    assert 1.9 < names["table"]["order"].drop_nulls().min() and names["table"]["order"].max() < 2.1


def test_the_slurm_example_makes_its_job_script():
    """With no Slurm here, the example stops before it asks for jobs, and its scheduler stays on the loopback address."""
    (example,) = (example for example in EXAMPLES if "SLURMCluster" in example)
    names, loopback = {}, {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with dask.config.set({"jobqueue.slurm.scheduler-options": loopback}):
        exec(example.split("cluster.scale")[0], names)  # noqa: S102
    with names["cluster"] as cluster:
        script = cluster.job_script()
    assert "#SBATCH --cpus-per-task=16" in script and "--nthreads 1 " in script and "--nworkers 16 " in script
