"""Solving, and the solution."""

import copy
import json
import operator
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias, overload

from numpy.typing import ArrayLike, NDArray

from . import _files, _native, _records
from ._errors import InputError, ToleranceWarning
from ._files import FilePath
from ._picture import Picture, shown
from ._problem import Problem
from ._samples import (
    Floats,
    Profile,
    Samples,
    Sides,
    Triangulation,
    shaped,
    to_fields,
    to_points,
    to_sides,
)

Case: TypeAlias = Problem | FilePath | Mapping[str, Any]
Formulation: TypeAlias = Literal["direct", "double-layer", "single-layer"]

# As for `--threads`.
_MOST_THREADS = 1024


@dataclass(frozen=True)
class _Options:
    tolerance: float | None
    formulation: Formulation
    threads: int | None

    def solve(self, problems: Iterable[Problem]) -> list[tuple[_native.Solution, list[str]]]:
        natives = [problem._native for problem in problems]
        return _native.solve(natives, self.tolerance, self.formulation, self.threads)


class Solution:
    """A solved problem. What is costly is computed when it is first asked for.

    A pickle holds the problem and all of `to_dict()`. The copy solves again if it is asked for more.
    """

    problem: Problem
    """What was solved."""

    def __init__(self, problem: Problem, options: _Options, native: _native.Solution) -> None:
        self.problem = problem
        self._options = options
        self._native = native

    @cached_property
    def _native(self) -> _native.Solution:
        # Among load cases, the tolerance may have been that of another.
        options = replace(self._options, tolerance=self.tolerance)
        return options.solve([self.problem])[0][0]

    @cached_property
    def _results(self) -> dict[str, Any]:
        results: dict[str, Any] = json.loads(self._native.json())
        return results

    def __getstate__(self) -> dict[str, object]:
        return {"problem": self.problem, "_options": self._options, "_results": self._results}

    def to_dict(self) -> dict[str, Any]:
        """What `sgn solve --json` prints."""
        return copy.deepcopy(self._results)

    def summary(self) -> str:
        """What `sgn solve` prints."""
        return self._native.summary().decode()

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter."""
        return self.problem.parameters

    @property
    def tolerance(self) -> float:
        """The tolerance that was asked for."""
        return float(self._results["tolerance"])

    @property
    def meets_tolerance(self) -> bool:
        """Whether the results keep the promise of the tolerance."""
        return bool(self._results["meets_tolerance"])

    @property
    def error_estimate(self) -> float:
        """The estimated error of the displacement, relative to its largest value."""
        estimate = self._results["error_estimate"]
        # JSON has no infinity.
        return float("inf" if estimate is None else estimate)

    @property
    def unknowns(self) -> int:
        """The size of the linear system."""
        return int(self._results["unknowns"])

    @property
    def warnings(self) -> list[str]:
        """All notes and warnings, as sentences."""
        return list(self._results["warnings"])

    @property
    def energy(self) -> float | None:
        """The strain energy, unless it is infinite or the formulation does not give it."""
        energy: float | None = self._results["energy"]
        return energy

    @property
    def reactions(self) -> dict[str, _records.Reaction]:
        """The reaction of each support, by its name."""
        records = self._results["reactions"].items()
        return {name: _records.to_reaction(record) for name, record in records}

    @property
    def rigid(self) -> dict[str, _records.RigidMotion]:
        """The motion of each rigid condition, by its first name."""
        records = self._results["rigid"].items()
        return {name: _records.to_rigid_motion(record) for name, record in records}

    @property
    def corners(self) -> list[_records.Corner]:
        """The corners, with their exponents and notch factors."""
        return [_records.to_corner(record) for record in self._results["corners"]]

    @property
    def tips(self) -> list[_records.Tip]:
        """The tips of cracks, with their factors."""
        return [_records.to_tip(record) for record in self._results["tips"]]

    @property
    def junctions(self) -> list[_records.Junction]:
        """The vertices where materials or cracks meet."""
        return [_records.to_junction(record) for record in self._results["junctions"]]

    @property
    def material_peaks(self) -> dict[str, _records.MaterialPeak]:
        """The peak and the hot spot in each material, by its name. `[material]` is "default"."""
        records = self._results.get("material_peaks", {self._materials[0]: self._results})
        return {name: _records.to_material_peak(record) for name, record in records.items()}

    @property
    def _materials(self) -> list[str]:
        return self.problem._native.material_names()

    @property
    def peak_stress(self) -> _records.Peak:
        """The greatest von Mises stress, which may be unbounded."""
        return _records.to_peak(self._results["peak_stress"])

    @property
    def hot_spot(self) -> _records.Peak | None:
        """The highest finite peak: the fillet or hole to look at when a corner is singular."""
        record = self._results["hot_spot"]
        return None if record is None else _records.to_peak(record)

    def stress(self, points: ArrayLike) -> Floats:
        """sxx, syy and sxy: (n, 2) in, (n, 3) out. NaN outside, and at a singular corner."""
        return self._sample(points, "stress")["stress"]

    def displacement(self, points: ArrayLike) -> Floats:
        """ux and uy: (n, 2) in, (n, 2) out. NaN outside."""
        return self._sample(points, "displacement")["displacement"]

    def von_mises(self, points: ArrayLike) -> Floats:
        """The von Mises stress: (n, 2) in, (n,) out. NaN outside, and at a singular corner."""
        return self._sample(points, "von_mises")["von_mises"]

    def sample(self, points: ArrayLike) -> Samples:
        """Every field at the points, for the cost of one."""
        return Samples(**to_fields(self._sample(points, None), self._materials))

    def sides(self, points: ArrayLike) -> Sides:
        """Both sides at points on cracks and interfaces. For a curved one, `profile` is easier."""
        array = to_points(points)
        arrays, shortfall = self._native.sides(array.reshape(-1, 2))
        _warn([shortfall], depth=1)
        return to_sides(shaped(arrays, array.shape[:-1]), self._materials)

    def _sample(self, points: ArrayLike, only: str | None) -> dict[str, NDArray[Any]]:
        array = to_points(points)
        arrays, shortfall = self._native.sample(array.reshape(-1, 2), only)
        if only != "displacement":
            _warn([shortfall], depth=2)
        return shaped(arrays, array.shape[:-1])

    def profile(self, along: str | ArrayLike, samples: int = 101) -> Profile:
        """The fields along the edges of a name, or along the line [[x0, y0], [x1, y1]]."""
        first, *others = self._profiles(along, samples)
        if others:
            raise InputError(
                f"the edges named {along!r} form {1 + len(others)} separate runs: "
                "`profiles` gives one for each"
            )
        return first

    def profiles(self, along: str | ArrayLike, samples: int = 101) -> list[Profile]:
        """As `profile`, with one for each unbroken run of the edges."""
        return self._profiles(along, samples)

    def _profiles(self, along: str | ArrayLike, samples: int) -> list[Profile]:
        path = along if isinstance(along, str) else to_points(along)
        if not isinstance(path, str) and path.shape != (2, 2):
            raise InputError("a profile is along an edge's name, or [[x0, y0], [x1, y1]]")
        # The native check gives the message for a count that is too small or too large.
        count = min(max(operator.index(samples), 0), 1 << 31)
        paths = self._native.profiles(path if isinstance(path, str) else path.tolist(), count)
        _warn((shortfall for _, (_, shortfall) in paths), depth=2)
        return [
            Profile(name=name, **to_fields(arrays, self._materials)) for name, (arrays, _) in paths
        ]

    def triangulation(self) -> Triangulation:
        """The fields on the graded triangles of the VTK file."""
        arrays, shortfall = self._native.triangulation()
        _warn([shortfall], depth=1)
        return Triangulation(**to_fields(arrays, self._materials))

    def plot(
        self,
        path: FilePath | None = None,
        *,
        field: str = "von_mises",
        range: tuple[float, float] | None = None,
        deformed: bool | float = False,
    ) -> Picture:
        """Draws a field, and saves that if there is a path.

        `range` fixes the ends of the colour scale. `deformed` is True, or a magnification.
        """
        return shown(self._native.picture((field, range, deformed)), path)

    def write_vtk(self, path: FilePath) -> None:
        """Writes every field for ParaView. The name should end in .vtu."""
        if Path(path).suffix.lower() == ".vtk":
            raise InputError("this is the XML format, which ParaView opens only from a .vtu file")
        _files.write(path, self._native.vtu().encode())

    def write_report(
        self,
        path: FilePath,
        *,
        field: str = "von_mises",
        range: tuple[float, float] | None = None,
        deformed: bool | float = False,
    ) -> None:
        """Writes one self-contained HTML page. Its first picture is styled as in `plot`."""
        _files.write(path, self._native.report((field, range, deformed)).encode())

    def _repr_png_(self) -> bytes:
        return self.plot().to_png()

    def __repr__(self) -> str:
        verdict = "meets" if self.meets_tolerance else "SHORT OF"
        peak = self.peak_stress.von_mises
        facts = [
            f"{verdict} the tolerance {self.tolerance:g}",
            "peak stress " + ("unbounded" if peak is None else f"{peak:.4g}"),
        ]
        if peak is None and self.hot_spot is not None:
            facts.append(f"hot spot {self.hot_spot.von_mises:.4g}")
        if tips := self.tips:
            worst = max(tips, key=lambda tip: tip.energy_release_rate)
            facts.append(f"K1 {worst.k1:.4g} at the tip with the highest G")
        if self.warnings:
            facts.append("see .warnings")
        return f"<Solution of {self.problem._label()}: {', '.join(facts)}>"


def _warn(shortfalls: Iterable[str | None], depth: int) -> None:
    """Warns at the user's line, which is `depth` calls above the caller of this."""
    for shortfall in filter(None, shortfalls):
        warnings.warn(shortfall, ToleranceWarning, stacklevel=depth + 2)


def _to_problem(case: Case) -> Problem:
    if isinstance(case, Problem):
        return case
    return Problem.read(case) if isinstance(case, str | os.PathLike) else Problem(case)


# A string is also a sequence of strings, but is always taken for one path.
@overload
def solve(  # type: ignore[overload-overlap]
    problem: Case,
    tolerance: float | None = None,
    *,
    formulation: Formulation = "direct",
    threads: int | None = None,
) -> Solution: ...
@overload
def solve(
    problem: Sequence[Case],
    tolerance: float | None = None,
    *,
    formulation: Formulation = "direct",
    threads: int | None = None,
) -> list[Solution]: ...
def solve(
    problem: Case | Sequence[Case],
    tolerance: float | None = None,
    *,
    formulation: Formulation = "direct",
    threads: int | None = None,
) -> Solution | list[Solution]:
    """Solves a problem, given also as a path or a mapping, or a list of load cases.

    Load cases share one factorisation, so they must have the same body and supports. `tolerance`
    overrides that of the problem. `threads` limits this solve and all later work on its solution.
    Falling short of the tolerance is a `ToleranceWarning`.
    """
    if threads is not None and not 1 <= operator.index(threads) <= _MOST_THREADS:
        raise InputError(f"`threads` must be from 1 to {_MOST_THREADS}, not {threads}")
    if isinstance(problem, Sequence) and not isinstance(problem, str):
        is_list, problems = True, [_to_problem(case) for case in problem]
    else:
        is_list, problems = False, [_to_problem(problem)]
    options = _Options(tolerance, formulation, threads)
    solutions = []
    for case, (native, shortfalls) in zip(problems, options.solve(problems), strict=True):
        _warn(shortfalls, depth=1)
        solutions.append(Solution(case, options, native))
    return solutions if is_list else solutions[0]
