"""Fields at many points, as arrays. A value that does not exist is NaN."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]

LOCATIONS = np.array(["inside", "boundary", "outside", "crack", "interface"])


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    """Every field at n points.

    On a crack or an interface, that is the stress of its left side and the mean displacement.
    """

    at: Floats
    """(n, 2)"""
    location: NDArray[np.str_]
    """(n,): "inside", "boundary", "outside", "crack" or "interface"."""
    material: NDArray[np.str_]
    """(n,): the name of the material that the stress is for, and "" outside."""
    displacement: Floats
    """(n, 2)"""
    stress: Floats
    """(n, 3): sxx, syy and sxy."""
    szz: Floats
    """(n,): 0 in plane stress."""
    von_mises: Floats
    """(n,)"""
    principal: Floats
    """(n, 2): the greater and the lesser principal stress in the plane."""
    principal_angle: Floats
    """(n,): the direction of the greater, in degrees from x."""
    stress_shortfall: Floats
    """(n,): the relative error of a stress that misses the tolerance, and 0 elsewhere."""

    @property
    def x(self) -> Floats:
        """The first column of `at`."""
        return self.at[..., 0]

    @property
    def y(self) -> Floats:
        """The second column of `at`."""
        return self.at[..., 1]

    def __repr__(self) -> str:
        return _described(self, self.location.size)


@dataclass(frozen=True, eq=False, repr=False)
class Sides:
    """Both sides of cracks and interfaces at n points, and NaN at a point that is on neither.

    Axis 1 is the direction of the crack or interface, and axis 2 points to its left.
    """

    left: Samples
    right: Samples
    """Each with its own material, displacement and stress."""
    opening: Floats
    """(n, 2): the displacement of the left side less that of the right, in x and y."""
    normal_opening: Floats
    """(n,): its part along axis 2, which is negative where the faces overlap."""
    sliding: Floats
    """(n,): its part along axis 1."""
    peel: Floats
    """(n,): s22, which pulls the sides apart."""
    shear: Floats
    """(n,): s12."""

    def __repr__(self) -> str:
        return _described(self, self.peel.size)


def _described(arrays: Samples | Sides, count: int) -> str:
    names = ", ".join(field.name for field in fields(arrays))
    return f"<{type(arrays).__name__} of {count} points: {names}>"


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Samples):
    """Every field at equal steps along a line, or along edges with the body on their left."""

    name: str
    distance: Floats
    """(n,): the length from its start."""
    local_stress: Floats
    """(n, 3): the stress across the path, along it, and the shear."""
    sides: Sides
    """Where it is on a crack or an interface."""


@dataclass(frozen=True, eq=False, repr=False)
class Triangulation(Samples):
    """Every field at the points of triangles that shrink towards corners and tight curves.

    Each side of a crack or an interface has points of its own, with its own field.
    """

    triangles: NDArray[np.int64]
    """(m, 3): indices of points, counter-clockwise."""

    @property
    def mask(self) -> NDArray[np.bool_]:
        """(m,): the triangles at a vertex whose stress is NaN, for matplotlib to leave out."""
        return np.asarray(np.isnan(self.von_mises)[self.triangles].any(axis=1))

    @property
    def points(self) -> Floats:
        """(n, 3): `at` with z = 0, for PyVista."""
        return np.pad(self.at, ((0, 0), (0, 1)))

    @property
    def faces(self) -> NDArray[np.int64]:
        """(4 m,): each triangle after a 3, for PyVista."""
        return np.insert(self.triangles, 0, 3, axis=1).ravel()


def to_points(points: ArrayLike) -> Floats:
    """An array whose last axis is x and y."""
    try:
        array = np.asarray(points)
        if array.dtype.kind not in "iufO":
            raise TypeError(f"these are of type {array.dtype}")
        array = np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be pairs of real numbers: {error}") from None
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.shape[-1:] != (2,):
        raise InputError(f"points must have the shape (n, 2), not {array.shape}")
    return array


def shaped(arrays: Mapping[str, Any], shape: tuple[int, ...]) -> dict[str, Any]:
    """The native arrays, with this shape in place of their first axis."""
    return {
        name: shaped(values, shape)
        if isinstance(values, dict)
        else values.reshape(shape + values.shape[1:])
        for name, values in arrays.items()
    }


def to_fields(arrays: Mapping[str, Any], materials: Sequence[str]) -> dict[str, Any]:
    """The fields of `Samples` or of a subclass, from the native arrays."""
    # No material is -1.
    words = {"location": LOCATIONS, "material": np.array([*materials, ""])}
    named = {key: np.asarray(words[key][arrays[key].astype(np.intp)]) for key in words}
    sides = {"sides": to_sides(arrays["sides"], materials)} if "sides" in arrays else {}
    return {**arrays, **named, **sides}


def to_sides(arrays: Mapping[str, Any], materials: Sequence[str]) -> Sides:
    both = {side: Samples(**to_fields(arrays[side], materials)) for side in ("left", "right")}
    return Sides(**{**arrays, **both})
