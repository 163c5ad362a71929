#!/usr/bin/env python3
"""Try the peer with every combination of some settings, and print the time and error of each.

    sgn solve PROBLEM.toml --json --tolerance 1e-12 > reference.json
    python3 tune.py PROBLEM.toml reference.json --order 5 6 --levels 2 3 --maxh 0.5 1

The reference may also be a file of `data`, which has one for each name.
The time is processor time on one thread. The error is that of `cargo xtask bench`.
"""
import argparse
import itertools
import json
import time
import tomllib
from pathlib import Path

import fem

ng = fem.ng


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problem")
    parser.add_argument("reference")
    kinds = {"order": int, "levels": int, "factor": float, "near": float, "mild": float, "maxh": float}
    defaults = {"factor": [0.2], "near": [1e9], "mild": [1.0]}
    for name, kind in kinds.items():
        parser.add_argument(f"--{name}", type=kind, nargs="+", required=name not in defaults, default=defaults.get(name))
    args = parser.parse_args()
    with open(args.problem, "rb") as file, open(args.reference) as answer:
        problem, reference = tomllib.load(file), json.load(answer)
    reference = reference.get(Path(args.problem).stem, reference)
    exact = [part for point in reference["points"] for part in point["displacement"]]

    ng.ngsglobals.msg_level = 0
    ng.SetNumThreads(1)
    ng.SetHeapSize(200_000_000)
    for values in itertools.product(*(getattr(args, name) for name in kinds)):
        settings = argparse.Namespace(**dict(zip(kinds, values)))
        started = time.process_time()
        solution = fem.solve(problem, settings)
        seconds = time.process_time() - started
        mesh, field = solution.mesh, solution.field
        energy = ng.Integrate(solution.energy_density, mesh, order=2 * settings.order + 4)
        found = [part for point in reference["points"] for part in field(mesh(*point["at"]))]
        missed = max(abs(a - b) for a, b in zip(found, exact)) / max(map(abs, exact))
        error = max(missed, abs(energy / reference.get("energy", energy) - 1))
        flags = " ".join(f"--{name} {value:g}" for name, value in zip(kinds, values))
        print(f"{seconds:8.3f} s  error {error:.1e}  {flags}", flush=True)


if __name__ == "__main__":
    main()
