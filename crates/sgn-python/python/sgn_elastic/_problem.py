"""A problem, from a file, a mapping or a drawing."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _mapping, _native
from ._errors import InputError
from ._files import FilePath
from ._picture import Picture, shown

Parameters: TypeAlias = Mapping[str, SupportsFloat | str]

# The keys that stand beside `dxf` in a file.
_DRAWING_KEYS = ("part", "layers", "join", "skip", "fit_arcs", "name", "cracks")


@dataclass(frozen=True)
class _Source:
    """All that a problem is read from, so that it can be read again on any machine."""

    name: str
    text: bytes
    folder: str
    settings: dict[str, str] = field(default_factory=dict)
    drawings: dict[str, bytes] = field(default_factory=dict)

    def overridden(self, parameters: Parameters | None) -> "_Source":
        settings = {
            name: _mapping.to_setting(name, value) for name, value in (parameters or {}).items()
        }
        return replace(self, settings={**self.settings, **settings})


class Problem:
    """A body with its supports and loads. It is checked when it is made, and never changes.

    `mapping` has the structure of a problem file. NumPy numbers and arrays may stand for numbers
    and lists, a Shapely polygon for a loop, and a line string or an array of points for a crack.
    `parameters` override those that it defines. Drawings are found from `folder`.
    """

    def __init__(
        self,
        mapping: Mapping[str, Any],
        parameters: Parameters | None = None,
        *,
        folder: FilePath = "",
    ) -> None:
        if not isinstance(mapping, Mapping):
            kind = type(mapping).__name__
            raise TypeError(f"Problem takes a mapping, not a {kind}; Problem.read takes a path")
        source = _Source("the mapping", _mapping.to_json(mapping), os.fspath(folder))
        self._read(source.overridden(parameters))

    def _read(self, source: _Source) -> None:
        settings = list(source.settings.items())
        self._native = _native.Problem(
            source.name, source.text, source.folder, settings, source.drawings
        )
        self._source = replace(source, drawings=source.drawings or dict(self._native.drawings()))

    @classmethod
    def _of(cls, source: _Source) -> "Problem":
        problem = cls.__new__(cls)
        problem._read(source)
        return problem

    @classmethod
    def read(cls, path: FilePath, parameters: Parameters | None = None) -> "Problem":
        """Reads a problem file in TOML or JSON."""
        name = os.fspath(path)
        if name.lower().endswith(".dxf"):
            raise InputError(f"{name} is a drawing, not a problem file: use Problem.from_dxf")
        source = _Source(name, _native.read_file(name), os.path.dirname(name))
        return cls._of(source.overridden(parameters))

    @classmethod
    def from_dxf(cls, path: FilePath, **keys: Any) -> "Problem":
        """Takes the outline from a drawing, and the rest from the other keys of a problem file.

        Those are `material`, `edges`, `condition` and so on, and the ones that stand beside `dxf`.
        `materials` defines the materials, so the material of each layer is `layer_materials`.
        """
        if "boundary" in keys:
            raise InputError(
                "to add loops to a drawing, list them all under `boundary` in a mapping"
            )
        beside = {key: keys.pop(key) for key in _DRAWING_KEYS if key in keys}
        if "layer_materials" in keys:
            beside["materials"] = keys.pop("layer_materials")
        return cls({**keys, "boundary": {"dxf": path, **beside}})

    @classmethod
    def example(cls, name: str, parameters: Parameters | None = None) -> "Problem":
        """One of the built-in problems that `sgn example` lists, such as "l-bracket"."""
        return cls._of(_Source(name, _native.example(name).encode(), "").overridden(parameters))

    def with_parameters(
        self, parameters: Parameters | None = None, /, **more: SupportsFloat | str
    ) -> "Problem":
        """The same problem with some parameters changed. No file is read again."""
        return self._of(self._source.overridden({**(parameters or {}), **more}))

    @property
    def title(self) -> str | None:
        """The title."""
        return self._native.title()

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter."""
        return dict(self._native.parameters())

    @property
    def edge_names(self) -> list[str]:
        """The names that its exposed edges and its cracks have."""
        return self._native.edge_names()

    @property
    def area(self) -> float | None:
        """The area of the body, unless the region is exterior."""
        return self._native.area()

    @property
    def bounds(self) -> NDArray[np.float64]:
        """The box around all its edges, as [[x0, y0], [x1, y1]]."""
        return np.array(self._native.bounds())

    @property
    def notes(self) -> list[str]:
        """What was assumed or skipped in reading it."""
        return self._native.notes()

    def plot(self, path: FilePath | None = None) -> Picture:
        """Draws the named edges, supports and loads, and saves that if there is a path."""
        return shown(self._native.picture(), path)

    def _repr_png_(self) -> bytes:
        return self.plot().to_png()

    def __repr__(self) -> str:
        return (
            f"<Problem {self._label()}: {self._native.edge_count()} edges, named {self.edge_names}>"
        )

    def _label(self) -> str:
        settings = [f"{name}={self.parameters[name]:g}" for name in self._source.settings]
        return ", ".join([repr(self.title or self._source.name), *settings])

    def __getstate__(self) -> _Source:
        return self._source

    def __setstate__(self, source: _Source) -> None:
        self._read(source)
