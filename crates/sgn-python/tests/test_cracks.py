"""Cracks and bonded materials, against closed forms."""

import pickle
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import sgn_elastic as sgn

MATERIAL = {"young": 1, "poisson": 0.3, "plane": "stress"}
ENDS = [[-1.0, 0.0], [1.0, 0.0]]


def plane(crack: object) -> dict[str, Any]:
    stress = {"stress": [0.5, 2, 1]}
    return {"region": "exterior", "material": MATERIAL, "far_field": stress, "crack": crack}


@pytest.fixture(scope="module")
def griffith() -> sgn.Solution:
    return sgn.solve(plane({"points": np.array(ENDS), "name": "flaw"}), 1e-8)


@pytest.fixture(scope="module")
def layers() -> sgn.Solution:
    """Two layers with one Poisson's ratio, stretched along their bond by 1: sxx is E in each."""
    sides = ["", "pulled", "", "held"]
    return sgn.solve(
        {
            "material": MATERIAL,
            "materials": {"stiff": {"young": 5, "poisson": 0.3}},
            "boundary": [
                {"polygon": [[0, -1], [2, -1], [2, 0], [0, 0]], "names": sides},
                {"polygon": [[0, 0], [2, 0], [2, 1], [0, 1]], "names": sides, "material": "stiff"},
            ],
            "condition": [{"on": "held", "roller": True}, {"on": "pulled", "ux": 2}],
        },
        1e-8,
    )


def test_tips_have_the_factors_of_the_closed_form(griffith: sgn.Solution) -> None:
    assert sorted(tip.at for tip in griffith.tips) == [(-1, 0), (1, 0)]
    for tip, record in zip(griffith.tips, griffith.to_dict()["tips"], strict=True):
        assert_allclose([tip.k1, tip.k2], np.sqrt(np.pi) * np.array([2, 1]), rtol=1e-6)
        assert tip.t_stress == pytest.approx(-1.5, rel=1e-6)
        assert tip.energy_release_rate == pytest.approx(5 * np.pi, rel=1e-6)
        assert tip.kink_angle == pytest.approx(np.degrees(2 * np.arctan((2 - 12**0.5) / 4)))
        assert (tip.crack, tip.epsilon, np.cos(np.radians(tip.direction))) == ("flaw", 0, tip.at[0])
        assert asdict(tip) == {**record, "at": tip.at}
    peak = griffith.peak_stress
    assert peak.tip is not None and griffith.tips[peak.tip].at == peak.at
    assert griffith.material_peaks == {"default": sgn.MaterialPeak(peak, griffith.hot_spot)}
    assert "K1 3.545" in repr(griffith)


def test_a_crack_opens_as_an_ellipse(griffith: sgn.Solution) -> None:
    profile = griffith.profile("flaw", 9)
    shape = 4 * np.sqrt(1 - profile.x**2)
    assert set(profile.location) == {"crack"}
    for sides in profile.sides, griffith.sides(profile.at):
        assert_allclose(sides.opening, np.outer(shape, [1, 2]), atol=1e-6)
        assert_allclose([sides.sliding, sides.normal_opening], sides.opening.T, atol=1e-12)
        assert_allclose(
            sides.left.displacement - sides.right.displacement, sides.opening, atol=1e-6
        )
        assert_allclose([sides.peel[1:-1], sides.shear[1:-1]], 0, atol=1e-5)


def test_a_point_off_the_crack_has_no_sides(griffith: sgn.Solution) -> None:
    sides = griffith.sides(np.array([[[0, 0], [0, 1e-9]]]))
    assert sides.opening.shape == sides.right.displacement.shape == (1, 2, 2)
    assert sides.left.location.tolist() == [["crack", "inside"]]
    assert sides.left.material.tolist() == [["default", ""]]
    for values in sides.normal_opening, sides.peel, sides.right.von_mises:
        assert np.isnan(values).tolist() == [[False, True]]
    assert griffith.sides([0, 0]).normal_opening == pytest.approx(8)
    assert repr(griffith.sides([])).startswith("<Sides of 0 points: left, right, opening")


def test_stress_jumps_at_an_interface(layers: sgn.Solution) -> None:
    samples = layers.sample([[1, -0.5], [1, 0.5], [1, 2.0]])
    assert samples.material.tolist() == ["default", "stiff", ""]
    line = layers.profile([[1, -1], [1, 1]], 3)
    assert line.location.tolist() == ["boundary", "interface", "boundary"]
    found = {side.material[1]: side.stress[1, 0] for side in (line.sides.left, line.sides.right)}
    assert found == pytest.approx({"default": 1, "stiff": 5})
    peaks = {name: own.peak_stress.von_mises for name, own in layers.material_peaks.items()}
    assert peaks == pytest.approx(found)


def test_triangles_keep_to_one_material(layers: sgn.Solution) -> None:
    mesh = layers.triangulation()
    is_above = mesh.y[mesh.triangles].mean(axis=1, keepdims=True) > 0
    assert (mesh.material[mesh.triangles] == np.where(is_above, "stiff", "default")).all()
    assert_allclose(mesh.stress[:, 0], np.where(mesh.material == "stiff", 5, 1), atol=1e-5)


def test_a_butt_joint_has_the_exponent_of_bogy(repository: Path) -> None:
    joint = sgn.solve(repository / "data/problems/butt-joint.toml", 1e-4)
    assert len(joint.junctions) == 2
    for junction in joint.junctions:
        assert junction.singular and junction.exponents[0] == pytest.approx(0.717737487178)
        sectors = {sector.material: sector.angle for sector in junction.sectors}
        assert sectors == pytest.approx({"default": 90, "epoxy": 90})
        assert junction.intensity is not None
        inside = np.add(junction.at, [np.cos(np.radians(junction.intensity[0].direction)) / 1e4, 0])
        limit = joint.sides(inside).peel * 1e-4 ** (1 - junction.exponents[0].real)
        assert limit == pytest.approx(junction.intensity[0].peel, rel=1e-2)


def test_a_pickle_keeps_tips_junctions_and_sides(
    griffith: sgn.Solution, layers: sgn.Solution
) -> None:
    for solution in griffith, layers:
        copy = pickle.loads(pickle.dumps(solution))
        for name in "tips", "junctions", "material_peaks":
            records = getattr(solution, name)
            assert getattr(copy, name) == records == pickle.loads(pickle.dumps(records))
        sides = pickle.loads(pickle.dumps(solution.sides([0.5, 0])))
        assert_allclose(copy.sides([0.5, 0]).right.stress, sides.right.stress, atol=1e-9)


@pytest.mark.parametrize(
    "crack",
    [
        ENDS,
        np.array(ENDS),
        np.array([ENDS]),
        [shapely.Point(end) for end in ENDS],
        shapely.LineString(ENDS),
        [{"points": shapely.LineString([[-1, 0, 7], [1, 0, 7]])}],
        shapely.MultiLineString([[[-1, 0], [0.2, 0]], [[0.2, 0], [1, 0]]]),
    ],
)
def test_a_crack_may_be_points_or_a_line_string(crack: object) -> None:
    tips = sgn.solve(plane(crack), 1e-4).tips
    assert [tip.k1 for tip in tips] == pytest.approx([2 * np.pi**0.5] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("crack", "words"),
    [
        (shapely.box(0, 0, 1, 1), "this is a Polygon"),
        (shapely.LineString(), "is empty"),
        (shapely.MultiLineString(), "is empty"),
        (np.array([0.0, 1.0]), "points"),
        ([[0, 0]], "points"),
    ],
)
def test_what_is_no_crack_is_refused(crack: object, words: str) -> None:
    with pytest.raises(sgn.InputError, match=words):
        sgn.Problem(plane(crack))


@pytest.mark.parametrize("is_cut_out", [False, True])
@pytest.mark.parametrize("named", ["frame", "core"])
def test_a_shapely_polygon_may_have_a_material(named: str, is_cut_out: bool) -> None:
    plate, core, hole = shapely.box(0, 0, 9, 5), shapely.box(1, 1, 3, 3), shapely.box(5, 1, 7, 3)
    pieces = {"frame": plate - hole - core if is_cut_out else plate - hole, "core": core}
    # Without the key, a loop in the midst of a piece would be a hole.
    other = {} if named == "core" else {"material": "default"}
    problem = sgn.Problem(
        {
            "material": MATERIAL,
            "materials": {named: {"young": 2, "poisson": 0.3}},
            "boundary": [
                {"polygon": shape, **({"material": name} if name == named else other)}
                for name, shape in pieces.items()
            ],
        }
    )
    assert problem.area == pytest.approx(41)
    found = sgn.solve(problem, 1e-3).sample([[4, 4], [2, 2], [6, 2]]).material
    assert found.tolist() == [name if name == named else "default" for name in pieces] + [""]


def test_layers_of_a_drawing_may_be_cracks_and_materials(tmp_path: Path) -> None:
    def lines(layer: str, line: Any) -> str:
        pairs = zip(line.coords[:-1], line.coords[1:], strict=True)
        entity = "0\nLINE\n8\n{}\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n"
        return "".join(entity.format(layer, *start, *end) for start, end in pairs)

    entities = (
        lines("steel", shapely.box(0, 0, 9, 5).exterior)
        + lines("glue", shapely.box(0, 5, 9, 7).exterior)
        + lines("flaw", shapely.LineString([[0, 2], [3, 2]]))
    )
    (tmp_path / "part.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
    problem = sgn.Problem.from_dxf(
        tmp_path / "part.dxf",
        material=MATERIAL,
        materials={"epoxy": {"young": 2, "poisson": 0.3}},
        layer_materials={"glue": "epoxy"},
        cracks=["flaw"],
    )
    solution = sgn.solve(problem, 1e-3)
    assert [(tip.at, tip.crack) for tip in solution.tips] == [((3, 2), "flaw")]
    assert solution.sample([4, 6]).material == "epoxy"
