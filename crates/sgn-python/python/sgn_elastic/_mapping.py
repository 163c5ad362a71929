"""A mapping with a problem file's structure, as the JSON that the reader of files takes."""

import json
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ._errors import InputError

# The keys beside a polygon that also hold for its holes.
_SHARED_WITH_HOLES = ("name", "fit_arcs")


def to_json(mapping: Mapping[str, Any]) -> bytes:
    """The problem as one line of JSON."""
    problem = {key: _section(key, value) for key, value in mapping.items()}
    try:
        return json.dumps(problem, default=_plain, ensure_ascii=False).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the problem cannot be read: {error}") from None


def to_setting(name: str, value: object) -> str:
    """The value of a parameter as `--set` takes it."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        return value
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return repr(float(value))
    raise InputError(f"cannot set `{name}` to {value!r}: give a number or an expression")


def _section(key: object, value: object) -> object:
    if _is_key(key, "boundary"):
        return _loops(value)
    return _cracks(value) if _is_key(key, "crack") else value


def _is_key(key: object, wanted: str) -> bool:
    return isinstance(key, str) and key.strip().lower() == wanted


def _plain(value: object) -> object:
    """A value that `json` does not know, in terms of those that it does."""
    geometry = getattr(value, "__geo_interface__", {})
    if geometry.get("type") in ("Point", "MultiPoint", "LineString"):
        return np.asarray(geometry["coordinates"])[..., :2].tolist()
    if isinstance(value, np.ndarray | np.generic):
        # NumPy keeps extended precision as a type of its own.
        return (value.astype(float) if value.dtype.kind == "f" else value).tolist()
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__array__"):
        return np.asarray(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes | AbstractSet):
        return list(value)
    hint = "; write a formula as a string, such as '2 * x'" if callable(value) else ""
    raise TypeError(f"no key takes a {type(value).__name__}{hint}")


def _loops(boundary: object) -> object:
    """The entries of `boundary`, with each Shapely polygon as a loop for each of its rings."""
    return [loop for entry in _entries(boundary) for loop in _expanded(entry)]


def _entries(value: object) -> list[object]:
    """The entries of a key that takes one or many."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value.item()]
    is_list = isinstance(value, Iterable) and not isinstance(value, Mapping | str)
    return list(value) if is_list and isinstance(value, Iterable) else [value]


def _cracks(cracks: object) -> list[object]:
    """The entries of `crack`, with a table for each Shapely line and each list of points."""
    entries = _entries(cracks)
    if entries and all(map(_is_point, entries)):
        entries = [entries]
    return [crack for entry in entries for crack in _lines(entry)]


def _is_point(entry: object) -> bool:
    if isinstance(entry, np.ndarray):
        return entry.ndim == 1
    if isinstance(entry, list | tuple):
        return all(isinstance(part, Real | Decimal | str) for part in entry)
    return bool(getattr(entry, "__geo_interface__", {}).get("type") == "Point")


def _lines(entry: object) -> list[object]:
    table = entry if isinstance(entry, Mapping) else {"points": entry}
    key = next((key for key in table if _is_key(key, "points")), "")
    geometry = getattr(table.get(key), "__geo_interface__", {})
    match geometry.get("type"):
        case "MultiLineString":
            lines = geometry["coordinates"]
        case "LineString" | "LinearRing":
            lines = [geometry["coordinates"]]
        case None | "MultiPoint":
            return [table]
        case other:
            raise InputError(f"a crack may be a Shapely line string, but this is a {other}")
    if not lines or not all(lines):
        raise InputError("a Shapely line string in `crack` is empty")
    return [{**table, key: np.asarray(line)[:, :2]} for line in lines]


def _expanded(entry: object) -> list[object]:
    table = entry if isinstance(entry, Mapping) else {"polygon": entry}
    key = next((key for key in table if _is_key(key, "polygon")), "")
    geometry = getattr(table.get(key), "__geo_interface__", {})
    match geometry.get("type"):
        case "Polygon":
            polygons = [geometry["coordinates"]]
        case "MultiPolygon":
            polygons = geometry["coordinates"]
        case "LinearRing":
            polygons = [[geometry["coordinates"]]]
        case None | "MultiPoint" | "LineString":
            return [entry]
        case other:
            raise InputError(f"a loop may be a Shapely polygon, but this is a {other}")
    if not any(any(rings) for rings in polygons):
        raise InputError("a Shapely polygon in `boundary` is empty")
    shared = {
        name: value
        for name, value in table.items()
        if any(_is_key(name, wanted) for wanted in _SHARED_WITH_HOLES)
    }
    # Shapely repeats the first point of a ring at its end.
    return [
        {**(shared if index else table), key: np.asarray(ring)[:-1, :2]}
        for rings in polygons
        for index, ring in enumerate(rings)
    ]
