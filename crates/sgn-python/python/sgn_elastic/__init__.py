"""Elastic stresses in flat parts with corners, with no mesh to make.

>>> import sgn_elastic as sgn
>>> solution = sgn.solve(sgn.Problem.example("l-bracket"), tolerance=1e-8)
>>> round(solution.reactions["wall"].force[1], 3)
400.0
"""

from . import _native
from ._errors import InputError, SolverError, ToleranceWarning
from ._exponents import Exponent, corner_exponents
from ._picture import Picture
from ._problem import Problem
from ._records import (
    Corner,
    Intensity,
    Junction,
    MaterialPeak,
    Peak,
    Reaction,
    RigidMotion,
    Sector,
    Tip,
)
from ._samples import Profile, Samples, Sides, Triangulation
from ._solution import Solution, solve

__version__: str = _native.VERSION

__all__ = [
    "Corner",
    "Exponent",
    "InputError",
    "Intensity",
    "Junction",
    "MaterialPeak",
    "Peak",
    "Picture",
    "Problem",
    "Profile",
    "Reaction",
    "RigidMotion",
    "Samples",
    "Sector",
    "Sides",
    "Solution",
    "SolverError",
    "Tip",
    "ToleranceWarning",
    "Triangulation",
    "corner_exponents",
    "solve",
]
