"""The overhead of a sweep on Dask, and the speed-up of two workers over one. Run it after `pip install ".[dask]"`."""

import statistics
import time
from typing import Any

from distributed import Client, LocalCluster

import nlpml

ROUNDS = 5


def sweep(cases: int, h: float) -> dict[str, Any]:
    """So many cases in the plane, which share nothing."""
    horizons = [(3.1 + 0.5 * case / cases) * h for case in range(cases)]
    study = {"type": "receivers", "at": [[0.5, 0]], "times": [4], "delta": horizons, "h": h, "reference": "none"}
    return {
        "kernel": {"formula": "8/(pi*delta^4)", "support": "delta"},
        "initial": {"displacement": "exp(-25*(x^2 + y^2))"},
        "domain": {"x": [-1, 1], "y": [-1, 1]},
        "ends": "periodic",
        "studies": {"sweep": study},
    }


def seconds(experiment: dict[str, Any], executor: Client | None) -> float:
    """The time of one run, on an executor or on one local thread."""
    start = time.perf_counter()
    nlpml.run(experiment, executor=executor, threads=1)
    return time.perf_counter() - start


def main() -> None:
    """Prints the median of some rounds, in each of which the two sides take turns."""
    options: dict[str, Any] = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, **options) as first,
        LocalCluster(n_workers=2, **options) as second,
        Client(first) as one,
        Client(second) as two,
    ):
        tiny, large = sweep(100, 1 / 8), sweep(8, 1 / 300)
        seconds(tiny, one), seconds(tiny, two)
        overhead = statistics.median(seconds(tiny, one) - seconds(tiny, None) for _ in range(ROUNDS)) / 100
        print(f"Overhead of one worker over one local thread, for each of 100 cases: {1e3 * overhead:.1f} ms")
        pairs = sorted(((seconds(large, one), seconds(large, two)) for _ in range(ROUNDS)), key=lambda p: p[0] / p[1])
        slow, fast = pairs[ROUNDS // 2]
        print(f"Eight cases on one worker and on two: {slow:.1f} s / {fast:.1f} s = {slow / fast:.2f}")


if __name__ == "__main__":
    main()
