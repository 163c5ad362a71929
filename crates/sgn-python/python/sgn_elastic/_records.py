"""The records of the JSON results, as typed objects. Their fields have the names of its keys."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

Record: TypeAlias = Mapping[str, Any]
Pair: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Reaction:
    """What the supports of one name exert on the body."""

    force: Pair
    moment: float
    """Counter-clockwise about the origin."""


@dataclass(frozen=True)
class RigidMotion:
    """How the edges of one rigid condition move."""

    about: Pair
    displacement: Pair
    """Of the point `about`."""
    rotation: float
    """Counter-clockwise, in radians."""


@dataclass(frozen=True)
class Corner:
    """A vertex, with the exponents z of its stress r^(z - 1)."""

    at: Pair
    angle: float
    """In the body, in degrees."""
    edges: str
    """How its edges are held, as in "clamped-free"."""
    singular: bool
    exponents: tuple[complex, ...]
    k1: float | None
    k2: float | None
    """The notch factors, at a corner between free edges where their mode is singular."""


@dataclass(frozen=True)
class Peak:
    """A maximum of the von Mises stress."""

    at: Pair
    von_mises: float | None
    """None where it is unbounded."""
    unbounded: bool
    corner: int | None
    """Where it is unbounded, an index into `Solution.corners`."""
    exponent: complex | None


def to_complex(record: Record) -> complex:
    return complex(record["re"], record["im"])


def to_reaction(record: Record) -> Reaction:
    return Reaction(tuple(record["force"]), record["moment"])


def to_rigid_motion(record: Record) -> RigidMotion:
    return RigidMotion(tuple(record["about"]), tuple(record["displacement"]), record["rotation"])


def to_corner(record: Record) -> Corner:
    return Corner(
        at=tuple(record["at"]),
        angle=record["angle"],
        edges=record["edges"],
        singular=record["singular"],
        exponents=tuple(map(to_complex, record["exponents"])),
        k1=record["k1"],
        k2=record["k2"],
    )


def to_peak(record: Record) -> Peak:
    return Peak(
        at=tuple(record["at"]),
        von_mises=record["von_mises"],
        unbounded=record["unbounded"],
        corner=record["corner"],
        exponent=record["exponent"] and to_complex(record["exponent"]),
    )
