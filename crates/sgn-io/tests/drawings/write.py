"""Writes the test drawings, and those of the manual, with ezdxf.

Run `python3 crates/sgn-io/tests/drawings/write.py` after `pip install ezdxf`. Beside the drawings it
writes `points.json`: points on their curves, as ezdxf itself evaluates them, with their layers.
"""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.entities import (
    Arc,
    Circle,
    DXFGraphic,
    Ellipse,
    Insert,
    Line,
    LWPolyline,
    Polyline,
    Spline,
)
from ezdxf.filemanagement import new
from ezdxf.layouts.base import BaseLayout
from ezdxf.math import Vec3, closed_uniform_bspline, rational_bspline_from_arc

HERE = Path(__file__).resolve().parent
FLIPPED = {"extrusion": (0, 0, -1)}
SHARES = (0.13, 0.5, 0.81)

Point = tuple[float, float]


def add_rectangle(space: BaseLayout, low: Point, high: Point, layer: str = "outline") -> None:
    corners = [low, (high[0], low[1]), high, (low[0], high[1])]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def bracket() -> Drawing:
    """An L-bracket in millimetres, with a sharp inner corner at (40, 40), a rounded heel and a hole."""
    drawing = new("R2010", units=4)
    for name, color in [("outline", 7), ("wall", 5), ("load", 1), ("hole", 3)]:
        drawing.layers.add(name, color=color)
    space = drawing.modelspace()
    outline = {"layer": "outline"}
    space.add_line((0, 100), (0, 20), dxfattribs=outline)
    space.add_arc((20, 20), 20, 180, 270, dxfattribs=outline)
    space.add_line((20, 0), (120, 0), dxfattribs=outline)
    space.add_line((120, 0), (120, 40), dxfattribs={"layer": "load"})
    space.add_lwpolyline([(120, 40), (40, 40), (40, 100)], dxfattribs=outline)
    space.add_line((40, 100), (0, 100), dxfattribs={"layer": "wall"})
    space.add_circle((95, 20), 8, dxfattribs={"layer": "hole"})
    return drawing


def hanger() -> Drawing:
    """The tutorial's sheet, on one layer and to four decimals: a hanger with a fillet, and a washer."""
    drawing = new("R2010", units=4)
    space = drawing.modelspace()

    def rounded(*point: float) -> tuple[float, ...]:
        return tuple(round(value, 4) for value in point)

    def on(center: tuple[float, float], radius: float, degrees: float) -> tuple[float, float]:
        angle = math.radians(degrees)
        return center[0] + radius * math.cos(angle), center[1] + radius * math.sin(angle)

    # The upright's inner side leans by 6 degrees, and the arm's underside rises by 8.
    heel, fillet = (20.0, 20.0), (42.0, 43.0)
    under, inner = on(heel, 20, 278), on(fillet, 8, 186)
    tip = (120.0, under[1] + (120 - under[0]) * math.tan(math.radians(8)))
    top = (inner[0] - (110 - inner[1]) * math.tan(math.radians(6)), 110.0)
    for run in [[under, tip, (120.0, 35.0), on(fillet, 8, 270)], [inner, top, (0.0, 110.0), (0.0, 20.0)]]:
        for start, end in pairwise(run):
            space.add_line(rounded(*start), rounded(*end))
    space.add_arc(heel, 20, 180, 278)
    space.add_arc(fillet, 8, 186, 270)
    for x, y in [(14, 65), (14, 96)]:
        space.add_circle((x, y), 5.5)
        space.add_line((x - 8, y), (x + 8, y))
        space.add_line((x, y - 8), (x, y + 8))
    for radius in [5.5, 12]:
        space.add_circle((85, 80), radius)
    return drawing


def arcs() -> Drawing:
    """Holes made of every kind of circular and elliptic arc, upright and flipped."""
    drawing = new("R2000", units=4)
    space = drawing.modelspace()
    add_rectangle(space, (0, 0), (100, 40))
    slot = [(10, 5, 0), (20, 5, 1), (20, 11, 0), (10, 11, 1)]
    space.add_lwpolyline(slot, format="xyb", close=True, dxfattribs={"layer": "slot"})
    space.add_circle((35, 8), 3, dxfattribs={"layer": "circle"})
    space.add_arc((45, 8), 2, 0, 360, dxfattribs={"layer": "whole arc"})
    space.add_arc((-60, 8), 4, 270, 90, dxfattribs={"layer": "flipped arc", **FLIPPED})
    space.add_line((60, 4), (60, 12), dxfattribs={"layer": "flipped arc"})
    space.add_circle((-70, 8), 1, dxfattribs={"layer": "flipped circle", **FLIPPED})
    bulges = [(-80, 5, -0.3), (-90, 6, 0)]
    space.add_lwpolyline(bulges, format="xyb", dxfattribs={"layer": "flipped bulge", **FLIPPED})
    space.add_polyline3d([(90, 6, 0), (86, 14, 0), (80, 5, 0)], dxfattribs={"layer": "flipped bulge"})
    space.add_ellipse((15, 28), (4, 3), 0.4, dxfattribs={"layer": "ellipse"})
    for x, extra in [(35, {}), (55, FLIPPED)]:
        part = space.add_ellipse((x, 28), (-3, 4), 0.5, 5.0, 2.5, dxfattribs={"layer": "part", **extra})
        space.add_line(part.start_point, part.end_point, dxfattribs={"layer": "part"})
    old = [(-70, 25, -1.7), (-76, 25, 0)]
    space.add_polyline2d(old, format="xyb", close=True, dxfattribs={"layer": "polyline", **FLIPPED})
    return drawing


def splines() -> Drawing:
    """Clamped, periodic, rational and fitted splines."""
    drawing = new("R2010", units=0)
    space = drawing.modelspace()
    add_rectangle(space, (0, 0), (100, 40))
    wave = [(5, 5), (7, 14), (12, 9), (16, 16), (20, 12), (22, 5)]
    space.add_open_spline(wave, 3, [0, 0, 0, 0, 1, 4, 5, 5, 5, 5], dxfattribs={"layer": "clamped"})
    space.add_line(wave[0], wave[-1], dxfattribs={"layer": "clamped"})
    heavy = [(x + 25, y) for x, y in wave]
    space.add_rational_spline(heavy, [1, 2, 0.5, 3, 1, 2], 4, dxfattribs={"layer": "rational"})
    space.add_line(heavy[0], heavy[-1], dxfattribs={"layer": "rational"})
    ring = closed_uniform_bspline([(55, 5), (70, 4), (72, 15), (63, 12), (54, 17)])
    space.add_spline(dxfattribs={"layer": "periodic"}).apply_construction_tool(ring).closed = True
    circle = rational_bspline_from_arc(Vec3(85, 10), 5, 0, 360)
    space.add_spline(dxfattribs={"layer": "circle"}).apply_construction_tool(circle)
    for shift, has_tangents in [(0, False), (25, True)]:
        points = [(5 + shift, 22), (8 + shift, 30), (17 + shift, 33), (20 + shift, 22)]
        fitted = space.add_spline(points, dxfattribs={"layer": "fitted"})
        if has_tangents:
            fitted.dxf.start_tangent, fitted.dxf.end_tangent = (0.6, 0.8, 0), (0, -1, 0)
        space.add_line(points[0], points[-1], dxfattribs={"layer": "fitted"})
    return drawing


def blocks() -> Drawing:
    """One lopsided hole, inserted turned, stretched, mirrored, flipped, nested and in an array."""
    drawing = new("R2010", units=1)
    hole = drawing.blocks.new("Hole", base_point=(10, 10))
    hole.add_arc((10, 10), 2, 0, 90)
    hole.add_lwpolyline([(10, 12), (9, 10), (12, 10)], dxfattribs={"layer": "flats"})
    hole.add_attdef("NUMBER", (10, 10))
    pair = drawing.blocks.new("Pair", base_point=(1, 0))
    pair.add_blockref("Hole", (0, 0), dxfattribs={"rotation": 90})
    pair.add_blockref("Hole", (4, 1), dxfattribs={"layer": "inner", "yscale": -1})
    drawing.blocks.new("Unused").add_line((0, 0, 0), (1, 1, 1))
    space = drawing.modelspace()
    add_rectangle(space, (0, 0), (100, 40))
    space.add_blockref("Hole", (10, 8), dxfattribs={"layer": "turned", "rotation": 30}).add_attrib("NUMBER", "1")
    space.add_blockref("HOLE", (25, 8), dxfattribs={"layer": "stretched", "xscale": -3, "rotation": 20})
    space.add_blockref("Hole", (-40, 8), dxfattribs={"layer": "flipped", "rotation": 10, **FLIPPED})
    space.add_blockref("Pair", (60, 8), dxfattribs={"layer": "nested", "rotation": 45, "xscale": 2, "yscale": 2})
    array = space.add_blockref("Hole", (12, 20), dxfattribs={"layer": "array", "rotation": 5, "xscale": 2})
    array.grid(size=(2, 3), spacing=(6, 10))
    return drawing


def annotated() -> Drawing:
    """A plate with one hole, among everything else that a real drawing holds."""
    drawing = new("R2018", units=4)
    drawing.linetypes.add("CENTER", [2.0, 1.25, -0.25, 0.25, -0.25])
    drawing.layers.add("axes", linetype="CENTER")
    drawing.layers.add("Frozen").freeze()
    drawing.layers.add("off").off()
    drawing.layers.add("Load")
    space = drawing.modelspace()
    add_rectangle(space, (0, 0), (10, 5))
    space.add_circle((5, 2.5), 1, dxfattribs={"layer": "outline"})
    space.add_arc((5, 2.5), 1, 90, 450, dxfattribs={"layer": "outline"})
    space.add_line((10, 5), (10, 0), dxfattribs={"layer": "LOAD"})
    space.add_line((3, 3), (3, 3))
    space.add_text("PLATE").set_placement((0, 6))
    space.add_mtext("Steel\nS355").set_location((0, 8))
    space.add_linear_dim((0, -2), (0, 0), (10, 0), dimstyle="Standard").render()
    space.add_hatch().paths.add_polyline_path([(0, 0), (10, 0), (10, 5)])
    space.add_line((-1, 2.5), (11, 2.5), dxfattribs={"layer": "axes"})
    space.add_circle((5, 2.5), 2, dxfattribs={"linetype": "CENTER"})
    space.add_circle((1, 1), 0.5, dxfattribs={"layer": "FROZEN"})
    space.add_line((1, 1, 0), (2, 2, 9), dxfattribs={"layer": "off"})
    space.add_circle((9, 1), 0.5, dxfattribs={"invisible": 1})
    add_rectangle(drawing.paperspace(), (-20, -20), (30, 30), "border")
    for entity in drawing.paperspace():
        entity.dxf.paperspace = 1
    return drawing


def named(version: str, layer: str, encoding: str) -> Drawing:
    """A disc on a layer whose name is not ASCII."""
    drawing = new(version, units=0)
    drawing.encoding = encoding
    drawing.modelspace().add_circle((0, 0), 1, dxfattribs={"layer": layer}).set_xdata("ACAD", [(1004, b"a\0b")])
    return drawing


def points_of(entities: Iterable[DXFGraphic], inherited: str = "0") -> Iterator[tuple[str, Vec3]]:
    """Points on the curves of the entities, in the world's frame."""
    for entity in entities:
        layer = inherited if entity.dxf.layer == "0" else entity.dxf.layer
        points: Iterable[Vec3] = []
        if isinstance(entity, Insert):
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from points_of(copy.virtual_entities(), layer)
        elif isinstance(entity, LWPolyline | Polyline):
            yield from points_of(entity.virtual_entities(), layer)
        elif isinstance(entity, Line):
            points = [entity.dxf.start.lerp(entity.dxf.end, SHARES[0])]
        elif isinstance(entity, Arc):
            points = entity.vertices(list(entity.angles(5))[1:-1])
        elif isinstance(entity, Circle):
            points = entity.vertices(360 * share for share in SHARES)
        elif isinstance(entity, Ellipse):
            points = entity.vertices(list(entity.params(5))[1:-1])
        elif isinstance(entity, Spline):
            curve = entity.construction_tool()
            first, last = curve.knots()[curve.degree], curve.knots()[curve.count]
            points = curve.points(first + (last - first) * math.sqrt(step / 9) for step in range(1, 9))
        yield from ((layer, point) for point in points)


def main() -> None:
    options.write_fixed_meta_data_for_testing = True
    builders: list[Callable[[], Drawing]] = [arcs, splines, blocks]
    rows = []
    for build in builders:
        drawing = build()
        drawing.saveas(HERE / f"{build.__name__}.dxf")
        rows += [[build.__name__, layer, point.x, point.y] for layer, point in points_of(drawing.modelspace())]
    (HERE / "points.json").write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")

    annotated().saveas(HERE / "annotated.dxf")
    arcs().saveas(HERE / "arcs-binary.dxf", fmt="bin")
    named("R12", "Fuß 荷", "cp1252").saveas(HERE / "western.dxf")
    named("R12", "стена", "cp1251").saveas(HERE / "cyrillic-binary.dxf", fmt="bin")
    named("R12", "荷重", "cp932").saveas(HERE / "japanese.dxf")
    named("R2007", "Fuß 荷", "cp1252").saveas(HERE / "unicode-binary.dxf", fmt="bin")
    bracket().saveas(HERE.parents[3] / "data" / "drawings" / "bracket.dxf")
    hanger().saveas(HERE.parents[3] / "data" / "drawings" / "hanger.dxf")


if __name__ == "__main__":
    main()
