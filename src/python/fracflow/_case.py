"""The settings of a case."""
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _core
from ._attachments import Attachments, toml_key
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
    _attachments: Attachments
    _file: str

    def __init__(self, source: "CaseLike", set: Settings | None = None) -> None:
        self._attachments = Attachments()
        if isinstance(source, Case):
            self._attachments = Attachments(source._attachments)
            self._file, self._settings = source._file, source._settings.copy()
        elif isinstance(source, Mapping):
            self._file = "dict"
            self._settings = _core.Case.from_text(self._text_of(source), os.fsencode(self._file))
        else:
            self._file = os.fsdecode(source)
            self._settings = _core.Case.from_file(os.fsencode(source))
        for key, value in (set or {}).items():
            self._settings.set(key, self._override(value, key))
        self._attachments.keep_those_in(self._settings.toml)

    def set(self, values: Settings) -> "Case":
        """The case with other values, as after --set: {"fracture.fault.aperture": "0.4 mm"}."""
        return Case(self, values)

    def add(self, to: str, /, **keys: Any) -> "Case":
        """The case with one more entry in a list: add("well", name="A", at=[5, 5], rate=-1e-3)."""
        case = Case(self)
        case._settings.add(to, ", ".join(case._attachments.pairs(keys, to)))
        return case

    def mesh(self) -> Mesh:
        """Meshes the case. The cells, and each fracture's faces, are in the order of a run's."""
        host = Host()
        meshed = meshed_case(self, host)
        mesh = mesh_view(meshed.mesh(),
                         {name: meshed.faces(f) for f, name in enumerate(meshed.fractures())})
        mesh.thickness = self._thickness()
        return mesh

    def fractures(self) -> list[FractureShape]:
        """Reads the network files and draws the random sets, without meshing or clipping them."""
        host = Host()
        case = core_case(self, host)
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

    def __repr__(self) -> str:
        lines = str(self).strip().splitlines()
        shown = [line if len(line) <= 100 else line[:97] + "..." for line in lines[:40]]
        return "\n".join([f"<fracflow.Case from {self._file}>", *shown, *["..."][:len(lines) > 40]])

    def __getstate__(self) -> tuple[str, str, Attachments]:
        return self._file, str(self), self._attachments

    def __setstate__(self, state: tuple[str, str, Attachments]) -> None:
        self._file, toml, self._attachments = state
        # The lines that messages name are no longer the file's, but those of str(case).
        self._settings = _core.Case.from_text(toml, os.fsencode(f"{self._file} (pickled)"))

    def _override(self, value: Any, key: str) -> str:
        """As after --set. A 2D mesh without a thickness gets that of the one that it replaces."""
        if key == "mesh" and isinstance(value, Mesh) and value.shape in ("triangle", "rectangle"):
            value = {"given": value, "thickness": value.thickness or self._thickness()}
        return self._attachments.override(value, key)

    def _thickness(self) -> float | str | None:
        """As [mesh] has it."""
        found = re.search(r'^thickness = (?:"(.*)"|([-+.\de]+))$', str(self), re.I | re.M)
        return None if found is None else found[1] or float(found[2])

    def _text_of(self, settings: Settings) -> str:
        lines = []
        for key, value in settings.items():
            if isinstance(value, (list, tuple)) and all(isinstance(v, Mapping) for v in value):
                entries = ",\n".join(self._attachments.toml(entry, key) for entry in value)
                lines.append(f"{toml_key(key)} = [{entries}]")
            else:
                lines += self._attachments.pairs({key: value})
        if not any(line.lower().startswith("title =") for line in lines):
            lines.append('title = "A case from Python"')
        return "\n".join(lines)


CaseLike = Case | PathLike | Settings


def core_case(case: Case, host: Host, remember: bool = False) -> _core.Case:
    """The case for the library. What reads it more than once must `remember` its functions."""
    core = case._settings.copy()
    case._attachments.attach_to(core, host, remember)
    return core


def meshed_case(case: Case, host: Host, remember: bool = False) -> _core.MeshedCase:
    core = core_case(case, host, remember)
    return host.do(lambda: _core.MeshedCase(core, host.core))
