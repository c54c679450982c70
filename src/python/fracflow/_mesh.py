"""Meshes, on their way in and on their way out."""
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError
from ._table import Floats, frozen

Indices = NDArray[np.int32]

# With their numbers of nodes.
_SHAPES = {"point": 1, "segment": 2, "triangle": 3, "rectangle": 4, "tetrahedron": 4, "brick": 8}
_FACES = {"triangle": 2, "rectangle": 2, "tetrahedron": 3, "brick": 4}
# The nodes at the far ends of the edges from node 0 that span a cell.
_SPANS = {"segment": [1], "triangle": [1, 2], "rectangle": [1, 3], "tetrahedron": [1, 2, 3],
          "brick": [1, 3, 4]}


def points_in_space(points: ArrayLike, what: str) -> Floats:
    """Rows of two or three coordinates, as rows of three."""
    given = np.asarray(points, dtype=float)
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise InputError(f"{what} have the shape {given.shape}; give a row of 2 or 3 coordinates "
                         "for each")
    return frozen(np.pad(given, ((0, 0), (0, 3 - given.shape[1]))))


def _indices(values: ArrayLike, what: str) -> Indices:
    given = np.asarray(values)
    if given.size and (given.dtype.kind not in "iub" or np.any(given.astype(np.int32) != given)):
        raise InputError(f"{what} are of the type {given.dtype}; give whole numbers below 2³¹")
    return frozen(given, np.int32)


def _elements(values: ArrayLike, what: str, counts: tuple[int, ...]) -> Indices:
    elements = _indices(values, what)
    if elements.ndim != 2 or elements.shape[1] not in counts:
        raise InputError(f"{what} have the shape {elements.shape}; give each a row of "
                         f"{', '.join(map(str, counts[:-1]))} or {counts[-1]} node numbers")
    return elements


class Mesh:
    """A conforming mesh of one cell shape. It can be the "mesh" of a case.

    Args:
        nodes: A row of 2 or 3 coordinates for each. They are not doubled along fractures.
        cells: A row of node numbers, from 0 and in VTK's order, for each triangle, parallelogram,
            tetrahedron or parallelepiped. Without cells, the groups are fractures alone.
        regions: A whole number for each cell, which the `region` of a rock picks.
        groups: Faces by name, as rows of node numbers, for the `region` of a fracture or the `on`
            of a boundary.

    The attributes of these names are read-only arrays, and `nodes` has three columns. In the mesh
    of a case, `groups` has the faces of each fracture. In that of a solution's fractures, `regions`
    has the position of each cell's fracture. The mesh of a case has that case's `thickness`, if it
    gives one, and takes it along to another.
    """

    nodes: Floats
    cells: Indices
    regions: Indices
    groups: dict[str, Indices]
    shape: str
    thickness: float | str | None = None

    def __init__(self, nodes: ArrayLike, cells: ArrayLike | None = None, *,
                 regions: ArrayLike | None = None,
                 groups: Mapping[str, ArrayLike] | None = None) -> None:
        self.nodes = points_in_space(nodes, "the nodes")
        self.cells = _elements(np.empty((0, 3)) if cells is None else cells, "the cells", (3, 4, 8))
        self.regions = _indices([] if regions is None else np.ravel(regions), "the regions")
        self.groups = {name: _elements(faces, f"the elements of {name!r}", (1, 2, 3, 4))
                       for name, faces in (groups or {}).items()}
        widths = np.ptp(self.nodes, axis=0) if len(self.nodes) else np.zeros(3)
        of_four = "rectangle" if widths.min() <= 1e-9 * widths.max() else "tetrahedron"
        self.shape = {3: "triangle", 4: of_four, 8: "brick"}[self.cells.shape[1]]

    @cached_property
    def centroids(self) -> Floats:
        """A row of three coordinates for each cell."""
        return frozen(self.nodes[self.cells].mean(axis=1))

    @cached_property
    def measures(self) -> Floats:
        """The length, area or volume of each cell."""
        edges = self.nodes[self.cells[:, _SPANS[self.shape]]] - self.nodes[self.cells[:, :1]]
        spanned = np.linalg.norm(edges[:, 0] if edges.shape[1] == 1
                                 else np.cross(edges[:, 0], edges[:, 1]), axis=1)
        if edges.shape[1] == 3:
            spanned = np.abs(np.linalg.det(edges))
        return frozen(spanned / {"triangle": 2, "tetrahedron": 6}.get(self.shape, 1))

    def __repr__(self) -> str:
        return f"<fracflow.Mesh: {len(self.nodes)} nodes, {len(self.cells)} cells ({self.shape})>"


def view(buffer: _core.Buffer) -> NDArray[Any]:
    """The library's own memory, which the array keeps alive."""
    return np.asarray(buffer)


def mesh_view(core: _core.Mesh, faces: Mapping[str, _core.Buffer] | None = None) -> Mesh:
    mesh = Mesh.__new__(Mesh)
    mesh.shape = core.shape()
    mesh.nodes = view(core.nodes())
    mesh.cells = view(core.cells()).reshape(-1, _SHAPES[mesh.shape])
    mesh.regions = view(core.regions())
    mesh.groups = {name: view(nodes).reshape(-1, _FACES[mesh.shape])
                   for name, nodes in (faces or {}).items()}
    return mesh


def give_mesh(case: _core.Case, name: str, mesh: Mesh) -> None:
    # No face is a tetrahedron.
    faces = {count: shape for shape, count in _SHAPES.items() if shape != "tetrahedron"}
    groups = [(group, faces[nodes.shape[1]], nodes) for group, nodes in mesh.groups.items()]
    case.give_mesh(name, mesh.shape, mesh.nodes, mesh.cells, mesh.regions, groups)
