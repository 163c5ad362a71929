"""The exponents of one corner, with no problem to solve."""

import json
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._records import to_complex


@dataclass(frozen=True)
class Exponent:
    """A root z. Displacement goes as r^z, and stress as r^(z - 1)."""

    z: complex
    family: str
    multiplicity: int
    rigid: bool
    """Whether it is the rotation z = 1, which has no stress."""


def corner_exponents(
    angle: float,
    edges: str,
    *,
    poisson: float | None = None,
    plane: Literal["stress", "strain"] | None = None,
    max_real: float = 2,
) -> list[Exponent]:
    """Every root with 0 < Re z <= max_real and Im z >= 0, by real part, as `sgn corner` lists them.

    `angle` is in degrees, in the body. `edges` is two of free, clamped and roller, as in
    "clamped-free", or "density". A clamped edge and "density" need the material.
    """
    listing = _native.corner_exponents(angle, edges.strip().lower(), poisson, plane, max_real)
    return [
        Exponent(to_complex(root), root["family"], root["multiplicity"], root["rigid"])
        for root in json.loads(listing)["exponents"]
    ]
