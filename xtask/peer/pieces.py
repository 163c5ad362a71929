"""Mesh bonded polygons, with straight cracks inside their interfaces."""
import argparse
import cmath
import itertools
import math
from dataclasses import dataclass
from typing import Any

from netgen.geom2d import SplineGeometry

Edge = tuple[complex, complex, str]
# The mesher merges faces that coincide, so a crack is meshed this far open, against its length, and then shut.
GAP = 0.01
# Against an edge's length, far above rounding and far below any feature.
NEAR = 1e-9


@dataclass
class Segment:
    """A part of an edge between two vertices. Pieces count from 1, and 0 is the outside."""

    start: complex
    end: complex
    name: str
    left: int
    right: int


def piece_at(pieces: list[list[Edge]], at: complex) -> int:
    """The last piece around a point, since an inclusion comes after what holds it."""
    turns = [sum(cmath.phase((b - at) / (a - at)) for a, b, _ in piece) for piece in pieces]
    return max((index for index, turn in enumerate(turns, 1) if turn > math.pi), default=0)


def split(pieces: list[list[Edge]], tips: list[complex]) -> list[Segment]:
    """Cut the edges at every vertex and tip, and keep each interface once."""
    every = list(itertools.chain(*pieces))
    vertices = {a for a, *_ in every} | set(tips)
    segments: dict[frozenset[complex], Segment] = {}
    for a, b, name in every:
        places = {vertex: (vertex - a) / (b - a) for vertex in vertices}
        on_edge = [vertex for vertex, z in places.items() if abs(z.imag) < NEAR and -NEAR < z.real < 1 + NEAR]
        for start, end in itertools.pairwise(sorted(on_edge, key=lambda vertex: places[vertex].real)):
            left, right = (piece_at(pieces, (start + end) / 2 + side * NEAR * (end - start)) for side in (1j, -1j))
            segments.setdefault(frozenset((start, end)), Segment(start, end, "bond" if right else name, left, right))
    return list(segments.values())


def mesh_pieces(
    pieces: list[list[Edge]], cracks: list[list[complex]], clamped: set[str], args: argparse.Namespace
) -> tuple[Any, dict[str, complex]]:
    """Netgen's mesh, with a domain for each piece, and the direction of each exposed edge."""
    tips = list(itertools.chain(*cracks))
    segments = split(pieces, tips)
    cut = [each for each in segments if [each.start, each.end] in cracks or [each.end, each.start] in cracks]
    exposed = [each for each in segments if not each.right]
    has_mouth = any(each.start in tips for each in exposed)
    if len(cut) < len(cracks) or len(set(tips)) < len(tips) or has_mouth:
        raise SystemExit("a crack must be one line inside a straight interface, and touch no other")

    strong = {at for each in segments if each.right or each.name in clamped for at in (each.start, each.end)}
    geometry = SplineGeometry()
    grading = {True: {"hpref": 1, "maxh": args.near}, False: {"hpref": args.mild}}
    ids = {
        at: geometry.AppendPoint(at.real, at.imag, **grading[at in strong])
        for at in dict.fromkeys(at for each in segments for at in (each.start, each.end))
    }
    for each in segments:
        start, end = ids[each.start], ids[each.end]
        if each not in cut:
            geometry.Append(["line", start, end], bc=each.name, leftdomain=each.left, rightdomain=each.right)
            continue
        for side, left, right in ((1j, each.left, 0), (-1j, 0, each.right)):
            at = (each.start + each.end) / 2 + side * GAP * (each.end - each.start)
            middle = geometry.AppendPoint(at.real, at.imag)
            for ends in ((start, middle), (middle, end)):
                geometry.Append(["line", *ends], bc="crack", leftdomain=left, rightdomain=right)
    mesh = geometry.GenerateMesh(maxh=args.maxh)
    nodes = mesh.Coordinates()
    for a, b in cracks:
        places = (nodes @ [1, 1j] - a) / (b - a)
        on_faces = abs(places.imag) < GAP * (1 - abs(2 * places.real - 1)) + NEAR
        shut = a + places.real[on_faces] * (b - a)
        nodes[on_faces, 0], nodes[on_faces, 1] = shut.real, shut.imag
    return mesh, {each.name: each.end - each.start for each in exposed}
