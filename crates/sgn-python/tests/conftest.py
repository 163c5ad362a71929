"""Problems whose answers are known."""

from pathlib import Path
from typing import Any

import pytest

import sgn_elastic as sgn


@pytest.fixture(scope="session")
def repository() -> Path:
    return Path(__file__).parents[3]


def lame() -> dict[str, Any]:
    """A ring with radii 1 and 2 and a pressure of 3 inside: srr = 1 - 4/r^2, stt = 1 + 4/r^2."""
    return {
        "parameters": {"bore": 1},
        "material": {"young": 1, "poisson": 0.3, "plane": "strain"},
        "boundary": [
            {"circle": {"center": [0, 0], "radius": 2}},
            {"circle": {"center": [0, 0], "radius": "bore"}, "name": "bore"},
        ],
        "condition": [{"on": "bore", "pressure": 3}],
    }


@pytest.fixture
def ring() -> dict[str, Any]:
    return lame()


@pytest.fixture(scope="session")
def solved_ring() -> sgn.Solution:
    return sgn.solve(lame(), 1e-8)


@pytest.fixture(scope="session")
def bracket() -> sgn.Solution:
    return sgn.solve(sgn.Problem.example("l-bracket"), 1e-6)
