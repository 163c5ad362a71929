"""A picture of a problem or of a field."""

from pathlib import Path

from . import _files, _native
from ._errors import InputError


class Picture:
    """A picture, which a notebook shows."""

    def __init__(self, native: _native.Picture) -> None:
        self._native = native

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return self._native.png()

    def to_svg(self) -> str:
        """The text of an SVG file."""
        return self._native.svg()

    def save(self, path: _files.FilePath) -> None:
        """Writes PNG or SVG, by the ending of the name."""
        match Path(path).suffix.lower():
            case ".png":
                _files.write(path, self.to_png())
            case ".svg":
                _files.write(path, self.to_svg().encode())
            case _:
                raise InputError(f"cannot write {path}: its name must end in .png or .svg")

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<Picture: save it as .png or .svg>"


def shown(native: _native.Picture, path: _files.FilePath | None) -> Picture:
    """The picture, after saving it if there is a path."""
    picture = Picture(native)
    if path is not None:
        picture.save(path)
    return picture
