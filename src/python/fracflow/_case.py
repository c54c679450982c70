"""The settings of a case."""
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _core
from ._given import Given, toml_key
from ._jobs import Host, PathLike
from ._mesh import Mesh, mesh_view
from ._table import Floats, frozen

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class FractureShape:
    """A fracture before it is meshed: its polylines or polygons, and its file's values for it."""

    name: str
    pieces: list[Floats]
    values: dict[str, float]


class Case:
    """The settings of a case file. It never changes: `set` and `add` return a new one.

    Every function of the package takes a file or a dict in its place.

    Args:
        source: A TOML file; or a dict with the same keys, whose paths start from the working
            folder. Messages name a line of the dict: each of its items counts as one, and so does
            each entry of a list such as "well".
        set: As for the method `set`.

    Besides what TOML has, a coefficient may be a NumPy array with a value for each cell, or a
    function on arrays whose parameters are among x, y, z and t. A fracture's "law" may be a
    function m(u) or m(u, x, y, z), and the "mesh" a `Mesh`.
    """

    _settings: _core.Case
    _given: Given

    def __init__(self, source: "CaseLike", set: Settings | None = None) -> None:
        self._given = Given(source._given if isinstance(source, Case) else None)
        if isinstance(source, Case):
            self._settings = source._settings.copy()
        elif isinstance(source, Mapping):
            self._settings = _core.Case.from_text(self._text_of(source), "dict")
        else:
            self._settings = _core.Case.from_file(os.fsencode(source))
        for key, value in (set or {}).items():
            self._settings.set(key, self._given.override(value, key))

    def set(self, values: Settings) -> "Case":
        """The case with other values, as after --set: {"fracture.fault.aperture": "0.4 mm"}."""
        return Case(self, values)

    def add(self, to: str, /, **keys: Any) -> "Case":
        """The case with one more entry in a list: add("well", name="A", at=[5, 5], rate=-1e-3)."""
        case = Case(self)
        case._settings.add(to, ", ".join(case._given.pairs(keys, to)))
        return case

    def mesh(self) -> Mesh:
        """Meshes the case. The cells, and each fracture's faces, are in the order of a run's."""
        host = Host()
        meshed = meshed_case(self, host)
        return mesh_view(meshed.mesh(),
                         {name: meshed.faces(f) for f, name in enumerate(meshed.fractures())})

    def fractures(self) -> list[FractureShape]:
        """Reads the network files and draws the random sets, without meshing or clipping them."""
        host = Host()
        case = bound(self, host)
        return [FractureShape(shape["name"], list(map(frozen, shape["pieces"])), shape["values"])
                for shape in host.do(lambda: case.fractures(host.core))]

    def check(self) -> str:
        """Checks all that can be without solving, and returns the lines of `fracflow check`."""
        host = Host()
        meshed = meshed_case(self, host)
        return host.do(lambda: meshed.check(host.core))

    def __str__(self) -> str:
        """The settings as TOML."""
        return self._settings.toml()

    def __deepcopy__(self, memo: object) -> "Case":
        return self

    def _text_of(self, settings: Settings) -> str:
        lines = []
        for key, value in settings.items():
            if isinstance(value, (list, tuple)) and all(isinstance(v, Mapping) for v in value):
                entries = ",\n".join(self._given.toml(entry, key) for entry in value)
                lines.append(f"{toml_key(key)} = [{entries}]")
            else:
                lines += self._given.pairs({key: value})
        return "\n".join(lines)


CaseLike = Case | PathLike | Settings


def bound(case: Case, host: Host) -> _core.Case:
    """The case for the library, with its functions called through `host`."""
    return case._given.bind(case._settings, host)


def meshed_case(case: Case, host: Host) -> _core.MeshedCase:
    core = bound(case, host)
    return host.do(lambda: _core.MeshedCase(core, host.core))
