"""Every way to state a problem, and to get it wrong."""

import math
import pickle
import shutil
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pytest
import shapely

import sgn_elastic as sgn

STEEL = {"young": 210e3, "poisson": 0.3, "plane": "stress"}
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def test_numpy_values_stand_for_numbers_and_lists() -> None:
    problem = sgn.Problem(
        MappingProxyType(
            {
                "parameters": {"pull": np.int8(1)},
                "material": {**STEEL, "young": np.longdouble(2), "poisson": Fraction(1, 4)},
                "boundary": {
                    "polygon": np.array(SQUARE, dtype=np.float32),
                    "names": np.array(["", "right", "", "left"]),
                },
                "condition": (
                    {"on": np.str_("left"), "roller": np.True_},
                    {"on": ("right",), "traction": ["pull", np.array(0.0)]},
                ),
                "output": {"points": [np.array([1, 0.5]), range(2)]},
            }
        ),
        parameters={"pull": np.float32(6)},
    )
    solution = sgn.solve(problem, 1e-6)
    assert solution.energy == pytest.approx(9, rel=1e-6)
    assert [point["at"] for point in solution.to_dict()["points"]] == [[1, 0.5], [0, 1]]


def test_a_shapely_polygon_is_a_loop_for_each_ring() -> None:
    plate = shapely.box(0, 0, 10, 4).difference(shapely.box(1, 1, 2, 3))
    for boundary, area, names in [
        (plate, 38, []),
        (shapely.force_3d(plate), 38, []),
        ({"polygon": plate, "name": "all"}, 38, ["all"]),
        ([plate.exterior, {"polygon": shapely.box(5, 1, 8, 2), "name": "slot"}], 37, ["slot"]),
        ([plate, {"circle": {"center": shapely.Point(7, 2), "radius": 1}}], 38 - math.pi, []),
    ]:
        problem = sgn.Problem({"material": STEEL, "boundary": boundary})
        assert problem.area == pytest.approx(area)
        assert (problem.edge_names, problem.notes) == (names, [])
    holes = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1)])
    problem = sgn.Problem({"region": "exterior", "material": STEEL, "boundary": holes})
    assert problem.area is None
    assert problem.bounds.tolist() == [[0, 0], [3, 1]]


def test_the_facets_of_a_shapely_hole_become_a_circle() -> None:
    plate = shapely.box(-5, -5, 5, 5).difference(shapely.Point(0, 0).buffer(2))
    problem = sgn.Problem({"material": STEEL, "boundary": {"polygon": plate, "fit_arcs": True}})
    assert problem.area == pytest.approx(100 - 4 * math.pi, rel=1e-6)


def test_edges_of_a_drawing_are_named_by_place(repository: Path) -> None:
    problem = sgn.Problem.from_dxf(
        repository / "data/drawings/hanger.dxf",
        part=np.array([17, 41]),
        material=STEEL,
        edges={"bolts": [{"hole": at} for at in np.array([[14, 65], [14, 96]])]},
    )
    assert "bolts" in problem.edge_names
    assert problem.notes


def test_a_drawing_travels_with_its_problem(repository: Path, tmp_path: Path) -> None:
    path = Path(shutil.copy(repository / "data/drawings/bracket.dxf", tmp_path))
    problem = sgn.Problem.from_dxf(
        path, material=STEEL, parameters={"p": 1}, condition={"pressure": "p"}
    )
    path.unlink()
    copy = pickle.loads(pickle.dumps(problem)).with_parameters(p=5)
    assert (copy.area, copy.parameters, problem.parameters) == (problem.area, {"p": 5}, {"p": 1})
    # A pressure all round is a uniform stress.
    assert sgn.solve(copy, 1e-4).peak_stress.von_mises == pytest.approx(5, rel=1e-2)


def test_a_file_takes_parameters(tmp_path: Path) -> None:
    path = tmp_path / "träger.toml"
    path.write_text(
        "parameters = { a = 1, b = '2 * a' }\nmaterial = { lambda = 1, mu = 1 }\n"
        "boundary = { polygon = [[0, 0], ['a', 0], [0, 'b']] }",
        encoding="utf-16",
    )
    assert sgn.Problem.read(path, parameters={"a": 3}).area == pytest.approx(9)
    assert sgn.Problem.read(str(path), {"a": 0.1, "b": "1 / a"}).area == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"materail": STEEL}, "did you mean `material`"),
        ({"tolerance": float("nan")}, "not a finite number"),
        ({"tolerance": 1j}, "no key takes a complex"),
        ({"condition": {"pressure": math.sin}}, "write a formula as a string"),
        ({"boundary": {"polygon": np.zeros((4, 3))}}, "a point as"),
        ({"boundary": shapely.Polygon()}, "empty"),
        ({"boundary": shapely.Point(0, 0)}, "this is a Point"),
        ({"boundary": None}, "null"),
        ({"title": "\ud800"}, "cannot be read"),
        ({"condition": {"traction": [1, 0]}}, "do not balance"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(
    ring: dict[str, Any], change: dict[str, Any], words: str
) -> None:
    with pytest.raises(sgn.InputError, match=words) as caught:
        sgn.solve({**ring, **change})
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, ValueError)
    assert str(copy) == str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"tolerance": 1}, "from 1e-14 to 1e-3"),
        ({"threads": 0}, "from 1 to 1024"),
        ({"formulation": "triple"}, "double-layer"),
        ({"formulation": "double-layer"}, "cannot treat"),
    ],
)
def test_bad_options_are_refused(
    ring: dict[str, Any], arguments: dict[str, Any], words: str
) -> None:
    with pytest.raises(sgn.InputError, match=words):
        sgn.solve(ring, **arguments)


def test_bad_names_are_refused(ring: dict[str, Any]) -> None:
    with pytest.raises(sgn.InputError, match="did you mean `bore`"):
        sgn.Problem(ring, {"boer": 1})
    with pytest.raises(sgn.InputError, match="cannot read none.toml"):
        sgn.solve("none.toml")
    with pytest.raises(sgn.InputError, match="l-bracket"):
        sgn.Problem.example("none")


def test_load_cases_are_solved_together_and_refused_by_name(ring: dict[str, Any]) -> None:
    double = {**ring, "condition": {"on": "bore", "pressure": 6}}
    solutions = sgn.solve([ring, sgn.Problem(double)], 1e-6)
    hoop = [solution.stress([1, 0])[1] for solution in solutions]
    assert hoop == pytest.approx([5, 10], rel=1e-4)
    assert sgn.solve([]) == []
    with pytest.raises(sgn.InputError, match="load case 1 differs"):
        sgn.solve([ring, sgn.Problem(ring, {"bore": 0.5})])
    with pytest.raises(sgn.InputError, match=r'(?s)undefined.*"pressure": "sqrt\(x\)"'):
        sgn.solve([ring, {**ring, "condition": {"pressure": "sqrt(x)"}}])
