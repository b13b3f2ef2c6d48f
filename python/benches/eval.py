"""The time of `eval` for a million points. benches/eval.rs times the same from Rust."""

import statistics
import time
from pathlib import Path

import numpy as np

import polyfield as pf

POINTS = 1_000_000
RUNS = 15
SCENE = Path(__file__).parents[2] / "tests/data/types.toml"

points = 4 * (np.outer(np.arange(POINTS), [0.8191725134, 0.6710436067, 0.5497004779]) % 1) - 2
for backend in ("cpu", "gpu"):
    pf.use(backend)
    for name in ("box", "extrude", "loft"):
        shape, times = pf.read(SCENE, shape=name), []
        for _ in range(RUNS):
            start = time.perf_counter()
            values = shape.eval(points)
            times.append(time.perf_counter() - start)
        median = 1e3 * statistics.median(times)
        print(
            f"{backend.title()} {name}: {median:.1f} ms, and the values sum to {values.sum():.1f}"
        )
