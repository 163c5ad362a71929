"""The records of the JSON results, as typed objects. Their fields have the names of its keys."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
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
    tip: int | None = None
    junction: int | None = None
    """As `corner`, for `Solution.tips` and `Solution.junctions`."""


@dataclass(frozen=True)
class MaterialPeak:
    """The highest stresses in one material."""

    peak_stress: Peak
    hot_spot: Peak | None


@dataclass(frozen=True)
class Tip:
    """The tip of a crack. Axis 1 points ahead, and axis 2 is 90 degrees counter-clockwise of it."""

    at: Pair
    crack: str | None
    """The crack's name."""
    direction: float
    """Of axis 1, in degrees from x."""
    k1: float
    k2: float
    """At r ahead of the tip, s22 + i s12 = (k1 + i k2) r^(i epsilon) / sqrt(2 pi r)."""
    epsilon: float
    """0 in one material."""
    t_stress: float | None
    """The constant term of s11, in one material."""
    energy_release_rate: float
    kink_angle: float | None
    """Of the greatest hoop stress, in degrees counter-clockwise from axis 1, if `epsilon` is 0."""


@dataclass(frozen=True)
class Sector:
    """The material between two edges at a junction."""

    direction: float
    """Of its first edge, in degrees from x."""
    angle: float
    """From there counter-clockwise to its second edge."""
    material: str


@dataclass(frozen=True)
class Intensity:
    """The limits of r^(1 - z) times the stresses on an interface, for a junction's least z."""

    edge: str | None
    """The interface's name."""
    direction: float
    """In which it leaves the junction, in degrees from x."""
    peel: float
    shear: float


@dataclass(frozen=True)
class Junction:
    """A vertex where materials or cracks meet, with the exponents z of its stress r^(z - 1)."""

    at: Pair
    sectors: tuple[Sector, ...]
    singular: bool
    exponents: tuple[complex, ...]
    intensity: tuple[Intensity, ...] | None
    """One for each interface, if the least exponent is singular, real and simple."""


def _fields_of(kind: type, record: Record) -> dict[str, Any]:
    return {field.name: record[field.name] for field in fields(kind)}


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
        tip=record.get("tip"),
        junction=record.get("junction"),
    )


def to_material_peak(record: Record) -> MaterialPeak:
    hot_spot = record["hot_spot"]
    return MaterialPeak(to_peak(record["peak_stress"]), hot_spot and to_peak(hot_spot))


def to_tip(record: Record) -> Tip:
    return Tip(**{**_fields_of(Tip, record), "at": tuple(record["at"])})


def to_junction(record: Record) -> Junction:
    intensity = record["intensity"]
    return Junction(
        at=tuple(record["at"]),
        sectors=tuple(Sector(**_fields_of(Sector, sector)) for sector in record["sectors"]),
        singular=record["singular"],
        exponents=tuple(map(to_complex, record["exponents"])),
        intensity=intensity and tuple(Intensity(**_fields_of(Intensity, one)) for one in intensity),
    )
