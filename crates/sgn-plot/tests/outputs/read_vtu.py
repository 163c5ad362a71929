"""Prints what meshio reads from a .vtu file as JSON, with null for NaN."""

import json
import sys

import meshio  # type: ignore[import-untyped]

mesh = meshio.read(sys.argv[1])
arrays = {"points": mesh.points, **mesh.cells_dict, **mesh.point_data}
rows = {name: array.reshape(len(array), -1).tolist() for name, array in arrays.items()}
print(json.dumps(rows).replace("NaN", "null"))
