"""The plane's Verlet steps in Devito: devito_step.py scalar|elastic SPAN NODES STEPS STEP.

The mesh size is 1, the kernel is 1/r, and walls surround the nodes, as in mod.rs. It prints the seconds that the
steps took, and the first component at the node (NODES/2, NODES/3).
"""
import sys
import time

import numpy as np
from devito import Eq, Grid, Operator, TimeFunction, configuration

configuration["log-level"] = "ERROR"
model, (span, nodes, steps), step = sys.argv[1], map(int, sys.argv[2:5]), float(sys.argv[5])
grid = Grid(shape=(nodes, nodes), dtype=np.float64)
(x, y), t = grid.dimensions, grid.stepping_dim
u, v = (TimeFunction(name=name, grid=grid, time_order=2, space_order=2 * span) for name in "uv")
quadrant = [(a, b) for a in range(span + 1) for b in range(span + 1) if 0 < a * a + b * b <= span * span]


def pull(field, share, odd=False):
    """The change of a field in one step, with the mirror images of each bond added up before they are weighed."""
    total = 0
    for a, b in quadrant:
        weight = step**2 * share(a, b) / np.hypot(a, b)
        ends = [(i, j) for i in {a, -a} for j in {b, -b}]
        if weight and odd:
            total += weight * sum(int(np.sign(i * j)) * field[t, x + i, y + j] for i, j in ends)
        elif weight:
            total += weight * (sum(field[t, x + i, y + j] for i, j in ends) - len(ends) * field[t, x, y])
    return total


def part(p, q):
    return lambda a, b: a**p * b**q / (a * a + b * b)


if model == "scalar":
    changes = {u: pull(u, lambda a, b: 1)}
else:
    changes = {u: pull(u, part(2, 0)) + pull(v, part(1, 1), True), v: pull(v, part(0, 2)) + pull(u, part(1, 1), True)}
operator = Operator([Eq(field.forward, 2 * field - field.backward + change) for field, change in changes.items()])

bump = np.exp(-80 * (np.arange(1, nodes + 1) / (nodes + 1) - 0.5) ** 2)
seconds = []
for _ in range(3):
    # From rest, the first step is half of what it would be after an equal one.
    v.data[:] = 0
    u.data[:] = np.outer(bump, bump)
    operator.apply(time_m=0, time_M=0)
    for field in changes:
        field.data[1] = (field.data[0] + field.data[1]) / 2
    start = time.perf_counter()
    operator.apply(time_m=1, time_M=steps - 1)
    seconds.append(time.perf_counter() - start)
print(min(seconds), float(u.data[steps % 3, nodes // 2 - 1, nodes // 3 - 1]))
