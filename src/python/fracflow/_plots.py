"""The results' plots. Only this file knows matplotlib, and imports it when it is first needed."""
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._mesh import Indices, Mesh
from ._table import Floats, optional

_FACES = {"tetrahedron": [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]],
          "brick": [[0, 3, 7, 4], [1, 2, 6, 5], [0, 1, 5, 4], [3, 2, 6, 7], [0, 1, 2, 3],
                    [4, 5, 6, 7]]}


def _module(name: str) -> Any:
    return optional(f"matplotlib.{name}", "a plot")


def axes(given: Any, **options: Any) -> Any:
    if given is not None:
        return given
    return _module("pyplot").figure(layout="constrained").add_subplot(**options)


def _outside(mesh: Mesh, values: Floats) -> tuple[Indices, Floats]:
    sides = _FACES[mesh.shape]
    faces = mesh.cells[:, np.array(sides)].reshape(-1, len(sides[0]))
    _, first, counts = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    outer = first[counts == 1]
    return faces[outer], values[outer // len(sides)]


def field(mesh: Mesh, values: Floats, fractures: Mesh, in_fractures: Floats, label: str, ax: Any,
          style: Mapping[str, Any]) -> Any:
    is_solid = mesh.shape in _FACES
    ax = axes(ax, projection="3d" if is_solid else None)
    if is_solid != (ax.name == "3d"):
        raise InputError(f"the mesh is {'3D' if is_solid else '2D'}, and the axes are not; make "
                         f"them {'with' if is_solid else 'without'} projection='3d', or give none")
    if is_solid:
        on = fractures if len(in_fractures) else mesh
        faces, values = (on.cells, in_fractures) if on is fractures else _outside(mesh, values)
    else:
        values = values if len(values) else np.full(len(mesh.cells), np.nan)
    shown = np.concatenate([values, in_fractures])
    style = {"antialiased": False, **style}
    style.setdefault("norm", _module("colors").Normalize(style.pop("vmin", None),
                                                         style.pop("vmax", None)))
    style["norm"].autoscale_None(shown[np.isfinite(shown)])
    low, high = mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x", ylabel="y")
    if is_solid:
        polygons = optional("mpl_toolkits.mplot3d.art3d", "a plot").Poly3DCollection
        drawn = polygons(on.nodes[faces], array=values, **style)
        ax.add_collection3d(drawn)
        ax.set(zlim=(low[2], high[2]), zlabel="z", box_aspect=high - low)
    else:
        collections = _module("collections")
        drawn = collections.PolyCollection(mesh.nodes[mesh.cells, :2], array=values, **style)
        lines = fractures.nodes[fractures.cells, :2]
        ax.add_collection(drawn)
        ax.add_collection(collections.LineCollection(lines, colors="black", linewidths=2.6))
        ax.add_collection(collections.LineCollection(
            lines, **{"array": in_fractures, "linewidths": 1.6, **style, "antialiased": True}))
        ax.set_aspect("equal")
    ax.figure.colorbar(drawn, ax=ax, label=label, pad=0.12 if is_solid else 0.05)
    return ax


def curves(times: Floats, quantities: Mapping[str, Floats], ax: Any) -> Any:
    """On new axes, each kind of quantity has its own."""
    kinds = list(dict.fromkeys(name.partition(".")[0] for name in quantities))
    if ax is None and len(kinds) > 1:
        figure = _module("pyplot").figure(figsize=(6.4, 2.2 * len(kinds)), layout="constrained")
        panels = figure.subplots(len(kinds), sharex=True)
        for panel, kind in zip(panels, kinds):
            curves(times, {name: values for name, values in quantities.items()
                           if name.startswith(kind + ".")}, panel).label_outer()
        return panels
    ax = axes(ax)
    for name, values in quantities.items():
        ax.plot(times, values, label=name, marker="o" if len(times) == 1 else "")
    ax.set(xlabel="time", ylabel=", ".join(kinds))
    ax.legend()
    return ax


def lines(of: Mapping[str, tuple[NDArray[Any], Floats]], ax: Any, **settings: str) -> Any:
    ax = axes(ax)
    for label, (x, y) in of.items():
        ax.plot(x, y, "o-", label=label)
    ax.set(**settings)
    if any(of):
        ax.legend()
    return ax


def histograms(of: Mapping[str, Floats], name: str, ax: Any) -> Any:
    ax = axes(ax)
    ax.hist([values[np.isfinite(values)] for values in of.values()], "auto", label=list(of))
    ax.set(xlabel=name, ylabel="members")
    if any(of):
        ax.legend()
    return ax


def readings(table: Mapping[str, NDArray[Any]], ax: Any) -> Any:
    ax = axes(ax)
    for name in dict.fromkeys(table["of"]):
        rows = table["of"] == name
        [line] = ax.plot(table["time"][rows], table["fitted"][rows], label=name,
                         marker="_" if rows.sum() == 1 else "")
        ax.plot(table["time"][rows], table["measured"][rows], ".", color=line.get_color())
    ax.set(xlabel="time", ylabel="measured (dots) and fitted")
    ax.legend()
    return ax


def bars(names: Sequence[str], values: Floats, label: str, ax: Any) -> Any:
    """Of the twenty greatest."""
    ax = axes(ax)
    order = np.argsort(-np.abs(values), kind="stable")[:20][::-1]
    ax.barh([names[k] for k in order], values[order])
    ax.set(xlabel=label)
    return ax
