"""Arrays, records and files, against exact solutions and the command."""

import json
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.testing import assert_allclose

import sgn_elastic as sgn


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs the `sgn` that the wheel installed."""
    program = Path(sys.executable).with_name("sgn")
    return subprocess.run(
        [program, *map(str, arguments)], capture_output=True, text=True, check=False
    )


def assert_lame(samples: sgn.Samples) -> None:
    x, y = samples.x, samples.y
    shear = 4 / (x * x + y * y)
    cos, sin = np.cos(2 * np.arctan2(y, x)), np.sin(2 * np.arctan2(y, x))
    stress = np.stack([1 - shear * cos, 1 + shear * cos, -shear * sin], axis=-1)
    assert_allclose(samples.stress, stress, atol=1e-5)
    assert_allclose(samples.displacement, 1.3 * (0.4 + shear)[..., None] * samples.at, atol=1e-6)
    assert_allclose(samples.von_mises, np.sqrt(0.16 + 3 * shear**2), atol=1e-5)
    assert_allclose(samples.principal, np.stack([1 + shear, 1 - shear], axis=-1), atol=1e-5)
    assert_allclose(np.cos(2 * np.radians(samples.principal_angle)), -cos, atol=1e-5)
    assert_allclose(samples.szz, 0.6, atol=1e-5)
    assert not samples.stress_shortfall.any()


def test_arrays_of_any_shape_and_layout_give_the_exact_field(solved_ring: sgn.Solution) -> None:
    random = np.random.default_rng(1)
    z = random.uniform(1.01, 1.99, (6, 50)) * np.exp(1j * random.uniform(0, 7, (6, 50)))
    grid = np.stack([z.real, z.imag], axis=-1)
    layouts: list[Any] = [
        grid,
        grid[0, 0],
        np.asfortranarray(grid[0]),
        grid[::-2, 3, ::-1],
        grid[1].astype(">f4"),
        [(1, 1), (0, 2)],
    ]
    for points in layouts:
        samples = solved_ring.sample(points)
        assert_allclose(samples.at, points)
        assert_lame(samples)
        assert_allclose(solved_ring.stress(points), samples.stress)
        assert_allclose(solved_ring.displacement(points), samples.displacement)
        assert_allclose(solved_ring.von_mises(points), samples.von_mises)
    assert solved_ring.stress([]).shape == (0, 3)


def test_what_does_not_exist_is_nan(bracket: sgn.Solution) -> None:
    samples = bracket.sample(np.array([[20, 20], [40, 40], [70, 70], [np.nan, 0]]))
    assert samples.location.tolist() == ["inside", "boundary", "outside", "outside"]
    assert np.isnan(samples.stress).all(axis=1).tolist() == [False, True, True, True]
    assert np.isnan(samples.displacement).all(axis=1).tolist() == [False, False, True, True]


@pytest.mark.parametrize("points", [np.zeros((2, 3)), 1.0, [[1, 2], [3]], [[1j, 0]], "ab", None])
def test_bad_points_are_refused(bracket: sgn.Solution, points: Any) -> None:
    with pytest.raises(sgn.InputError, match="points must"):
        bracket.stress(points)


def test_profiles_follow_edges_and_lines(solved_ring: sgn.Solution) -> None:
    bore = solved_ring.profile("bore", samples=9)
    assert_lame(bore)
    assert_allclose(bore.distance, np.linspace(0, 2 * np.pi, 9))
    assert_allclose(bore.local_stress, np.tile([-3, 5, 0], (9, 1)), atol=1e-5)
    wall = solved_ring.profile(np.array([[0, 1], [0, 2]]))
    assert_allclose(wall.local_stress[:, 0], 1 + 4 / (1 + wall.distance) ** 2, atol=1e-5)
    with pytest.raises(sgn.InputError, match="did you mean `bore`"):
        solved_ring.profile("boer")
    with pytest.raises(sgn.InputError, match="at least 2"):
        solved_ring.profile("bore", -1)


def test_separate_runs_of_one_name_are_not_joined(ring: dict[str, Any]) -> None:
    ring["boundary"][0]["name"] = "bore"
    solution = sgn.solve(ring, 1e-4)
    lengths = [profile.distance[-1] for profile in solution.profiles("bore")]
    assert lengths == pytest.approx([4 * np.pi, 2 * np.pi])
    with pytest.raises(sgn.InputError, match="2 separate runs"):
        solution.profile("bore")


def test_matplotlib_takes_the_triangulation(
    solved_ring: sgn.Solution, bracket: sgn.Solution
) -> None:
    assert_lame(solved_ring.triangulation())
    mesh = bracket.triangulation()
    corners = mesh.points[mesh.faces.reshape(-1, 4)[:, 1:]]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(6400)
    assert 0 < areas[mesh.mask].sum() < 1e-2
    axes = Figure().subplots()
    triangles = Triangulation(mesh.x, mesh.y, mesh.triangles, mesh.mask)
    contours = axes.tricontourf(triangles, mesh.von_mises)
    assert max(contours.levels) >= np.max(mesh.von_mises[mesh.triangles[~mesh.mask]])


def test_records_have_the_reference_values(bracket: sgn.Solution) -> None:
    assert bracket.meets_tolerance
    assert bracket.error_estimate < bracket.tolerance == 1e-6
    assert bracket.energy == pytest.approx(44.8975, rel=1e-5)
    wall = bracket.reactions["wall"]
    assert (*wall.force, wall.moment) == pytest.approx((0, 400, 40000), rel=1e-4, abs=1e-2)
    peak = bracket.peak_stress
    assert peak.corner is not None
    notch = bracket.corners[peak.corner]
    assert (notch.at, notch.edges, peak.von_mises) == ((40, 40), "free-free", None)
    assert notch.k1 == pytest.approx(530.515, rel=1e-4)
    assert notch.exponents[0] == peak.exponent == pytest.approx(0.5444837367825)
    assert "meets the tolerance 1e-06, peak stress unbounded" in repr(bracket)
    assert "6 edges" in repr(bracket.problem)


def test_a_rigid_punch_shortens_a_thick_block() -> None:
    block = {
        "thickness": 5,
        "material": {"young": 100, "poisson": 0, "plane": "stress"},
        "boundary": shapely.box(0, 0, 2, 4),
        "edges": {"base": {"y": 0}, "top": {"y": 4}},
        "condition": [{"on": "base", "displacement": [0, 0]}, {"on": "top", "rigid": {"fy": -30}}],
    }
    solution = sgn.solve(block, 1e-6)
    assert solution.rigid["top"].displacement == pytest.approx((0, -0.12), abs=1e-6)
    assert solution.reactions["base"].force == pytest.approx((0, 30), abs=1e-3)
    assert solution.energy == pytest.approx(1.8, rel=1e-5)


def test_the_installed_command_agrees(
    repository: Path, bracket: sgn.Solution, tmp_path: Path
) -> None:
    path = repository / "data/problems/l-bracket.toml"
    assert json.loads(command("solve", path, "--tolerance=1e-6", "--json").stdout) == (
        bracket.to_dict()
    )
    assert command("solve", path, "--tolerance=1e-6").stdout == bracket.summary()
    assert command("--version").stdout == f"sgn {sgn.__version__}\n"
    assert command("--none").returncode == 2

    faulty = tmp_path / "faulty.toml"
    faulty.write_text(path.read_text().replace("poisson", "poison"))
    with pytest.raises(sgn.InputError) as caught:
        sgn.Problem.read(faulty)
    refusal = command("solve", faulty)
    assert (refusal.returncode, refusal.stderr) == (2, f"{caught.value}\n")


def test_a_missed_tolerance_is_a_warning_at_the_callers_line() -> None:
    # A uniform strain leaves the corner's singular mode out, and the small term barely excites it.
    problem = {
        "material": {"young": 1, "poisson": 0.3, "plane": "stress"},
        "boundary": {"polygon": [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]},
        "condition": {"displacement": ["x + 1e-7 * y^2", 0]},
        "output": {"points": [[-1e-13, 1e-13]]},
    }
    with pytest.warns(sgn.ToleranceWarning, match="the stress at") as first:
        solution = sgn.solve(problem, 1e-12)
    with pytest.warns(sgn.ToleranceWarning, match="the stress at") as second:
        samples = solution.sample([[-0.5, 0.5], [-1e-13, 1e-13]])
    assert [warning.filename for warning in [*first, *second]] == [__file__] * 2
    assert not solution.meets_tolerance
    assert (samples.stress_shortfall > 0).tolist() == [False, True]


def test_pictures_and_files_are_written_whole(solved_ring: sgn.Solution, tmp_path: Path) -> None:
    solved_ring.plot(tmp_path / "a.SVG", field="sxy", range=(-1, 1), deformed=0.1)
    solved_ring.write_vtk(tmp_path / "a.vtu")
    solved_ring.write_report(tmp_path / "a.html", deformed=True)
    assert "σxy, deformed × 0.1" in (tmp_path / "a.SVG").read_text(encoding="utf-8")
    assert (tmp_path / "a.vtu").read_bytes().endswith(b"</VTKFile>\n")
    assert (tmp_path / "a.html").read_bytes().endswith(b"</html>\n")
    assert solved_ring._repr_png_()[:4] == solved_ring.problem._repr_png_()[:4] == b"\x89PNG"

    with pytest.raises(sgn.InputError, match="von_mises, sxx"):
        solved_ring.plot(field="tresca")
    with pytest.raises(sgn.InputError, match="must rise"):
        solved_ring.plot(range=(1, 0))
    with pytest.raises(sgn.InputError, match=".png or .svg"):
        solved_ring.problem.plot(tmp_path / "a.jpg")
    with pytest.raises(FileNotFoundError, match="a.png"):
        solved_ring.problem.plot(tmp_path / "none/a.png")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.SVG", "a.html", "a.vtu"]


def test_a_pickled_solution_solves_again_only_for_fields(solved_ring: sgn.Solution) -> None:
    copy = pickle.loads(pickle.dumps(solved_ring))
    assert (copy.to_dict(), repr(copy)) == (solved_ring.to_dict(), repr(solved_ring))
    assert "_native" not in vars(copy)
    assert_lame(pickle.loads(pickle.dumps(copy.profile("bore"))))


def test_corner_exponents_solve_the_equations_of_williams() -> None:
    angle = np.radians(270)
    free = sgn.corner_exponents(270, "free-free", max_real=1)
    assert [root.rigid for root in free] == [False, False, True]
    for root, sign in zip(free[:2], [1, -1], strict=True):
        assert abs(np.sin(root.z * angle) + sign * root.z * np.sin(angle)) < 1e-12
    kappa = 3 - 4 * 0.3
    mixed = sgn.corner_exponents(270, "Clamped-free", poisson=0.3, plane="strain")
    z = np.array([root.z for root in mixed])
    assert len(z) > 2
    assert_allclose(kappa * np.sin(z * angle) ** 2 + z**2, (kappa + 1) ** 2 / 4)
    for edges, words in [("clamped-free", "depend on the material"), ("glued", "two of free")]:
        with pytest.raises(sgn.InputError, match=words):
            sgn.corner_exponents(270, edges)
    with pytest.raises(sgn.InputError):
        sgn.corner_exponents(float("nan"), "free-free")
