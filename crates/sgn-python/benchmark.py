"""The Python side of `cargo xtask bench python`: prints the seconds that one task takes."""

import sys
import time
from collections.abc import Callable

import numpy as np

import sgn_elastic as sgn

SIDE = 1000


def quickest(work: Callable[[], object]) -> float:
    """The least time of three runs, or of as many as fit in a quarter of a second."""
    times: list[float] = []
    while sum(times) < 0.25 or len(times) < 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main(task: str, path: str) -> None:
    if task == "solve":
        print(quickest(lambda: sgn.solve(path)))
        return
    solution = sgn.solve(path)
    shares = (np.arange(SIDE) + 0.5) / SIDE
    points = np.stack(np.meshgrid(100 * shares, 40 * shares), axis=-1).reshape(-1, 2)
    print(quickest(lambda: solution.stress(points)))


if __name__ == "__main__":
    main(*sys.argv[1:])
