"""The Python of the manual, run as it is printed.

A block fenced as `toml file=NAME` is saved, and those fenced as `python` are run as one script. The
lines of a `text` block after one must be in its output, with `...` for any text.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import sgn_elastic as sgn


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "bracket.png"),
        ("crates/sgn-python/README.md", "bracket.png"),
        ("docs/python.md", "study.png"),
        ("docs/sweeps.md", "designs.csv"),
    ],
)
def test_the_page_holds(repository: Path, tmp_path: Path, page: str, made: str) -> None:
    (tmp_path / "data").symlink_to(repository / "data")
    script, expected, before = "", list[str](), ""
    for block in (repository / page).read_text(encoding="utf-8").split("```")[1::2]:
        kind, content = block.split("\n", 1)
        if kind == "python":
            script += content
        elif kind == "text" and before == "python":
            expected += content.splitlines()
        elif " file=" in kind:
            (tmp_path / kind.split("=")[1]).write_text(content, encoding="utf-8")
        before = kind
    (tmp_path / "page.py").write_text(script, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "page.py"],
        cwd=tmp_path,
        env={**os.environ, "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    assert "ToleranceWarning" not in run.stderr
    for line in expected:
        pattern = ".*".join(map(re.escape, line.split("...")))
        assert re.search(f"^{pattern}$", run.stdout, re.MULTILINE), run.stdout
    assert (tmp_path / made).stat().st_size > 0


def test_the_life_of_a_straight_crack_is_that_of_the_closed_form(repository: Path) -> None:
    page = (repository / "docs/python.md").read_text(encoding="utf-8")
    code = page.split("## A fatigue life")[1].split("```python")[1].split("crack, cycles =")[0]
    steel = {"young": 210e3, "poisson": 0.3, "plane": "stress"}
    names: dict[str, Any] = {"np": np, "sgn": sgn, "steel": steel}
    exec(code, names)  # noqa: S102
    crack, cycles = names["grow"](0)
    length = 1.25**10
    assert crack[-1] == pytest.approx([length, 0], abs=1e-4)
    exact = 2 * (1 - length**-0.5) / (3e-13 * (100 * np.pi**0.5) ** 3)
    assert cycles == pytest.approx(exact, rel=1e-3)
