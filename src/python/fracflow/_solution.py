"""The fields at one time."""
import os
from functools import cached_property
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._changes import Changes
from ._errors import InputError
from ._jobs import PathLike
from ._mesh import Mesh, mesh_view, points_in_space, view
from ._table import Floats, frozen

Medium = Literal["rock", "fracture"]


def is_fracture(medium: str) -> bool:
    if medium not in ("rock", "fracture"):
        raise InputError(f'the medium is {medium!r}; give "rock" or "fracture"')
    return medium == "fracture"


class _CopiedFields:
    """Stands for a _core.Solution that was pickled. It answers as that did, but has no solver."""

    def __init__(self, core: _core.Solution) -> None:
        self._answers: dict[tuple[Any, ...], Any] = {
            (name,): getattr(core, name)() for name in ("step", "report", "well_inflows")}
        if not core.report()["interpolated"]:
            self._answers["save",] = core.save()
        for name in ("pressure", "velocity", "face_flux", "inertia", "concentration",
                     "temperature"):
            for in_fractures in False, True:
                self._answers[name, in_fractures] = view(getattr(core, name)(in_fractures))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if (name,) in self._answers:
            return lambda: self._answers[name,]
        if (name, True) in self._answers:
            return lambda in_fractures: frozen(self._answers[name, in_fractures])
        return self._refuse

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError("a solution that was pickled has only its arrays; sample or write it "
                         "before, or restore a Simulation from one that is not interpolated")


class Solution:
    """The fields at one time, with a value or a row for each cell.

    The arrays are read-only views of the solver's own memory. They never change, and stay valid
    when their run is dropped or steps on. A 2D mesh lies in the x-y plane.
    """

    def __init__(self, core: _core.Solution, changes: Changes | None = None) -> None:
        self._fields = core
        self._changes = changes or Changes()

    @cached_property
    def time(self) -> float:
        """0 in a steady run."""
        return float(self._fields.report()["time"])

    @property
    def step(self) -> int:
        """The number of steps that led here."""
        return self._fields.step()

    @property
    def interpolated(self) -> bool:
        """Whether it is of a time within a step, such as an output time. It cannot be saved."""
        return bool(self._fields.report()["interpolated"])

    @cached_property
    def mesh(self) -> Mesh:
        """That of the rock."""
        return mesh_view(self._fields.mesh(False))

    @cached_property
    def fracture_mesh(self) -> Mesh:
        """The fractures' cells, without isolated ones. Its `regions` tell the fractures apart."""
        return mesh_view(self._fields.mesh(True))

    @property
    def pressure(self) -> Floats:
        """The mean in each cell of the rock, or its head. NaN in an impermeable one."""
        return view(self._fields.pressure(False))

    @property
    def velocity(self) -> Floats:
        """The Darcy velocity at each centroid, as rows of three."""
        return view(self._fields.velocity(False))

    @property
    def face_flux(self) -> Floats:
        """The volume per time out of each cell, with a column for each of its faces."""
        return _rows(view(self._fields.face_flux(False)), self.mesh)

    @property
    def concentration(self) -> Floats:
        """In each cell of the rock. Empty without a tracer."""
        return view(self._fields.concentration(False))

    @property
    def temperature(self) -> Floats:
        """In each cell of the rock. Empty without heat."""
        return view(self._fields.temperature(False))

    @property
    def fracture_pressure(self) -> Floats:
        """In each cell of `fracture_mesh`."""
        return view(self._fields.pressure(True))

    @property
    def fracture_flow(self) -> Floats:
        """U, the flux summed over the aperture, as rows of three."""
        return view(self._fields.velocity(True))

    @property
    def fracture_face_flux(self) -> Floats:
        """As `face_flux`, for each cell of `fracture_mesh`."""
        return _rows(view(self._fields.face_flux(True)), self.fracture_mesh)

    @property
    def fracture_inertia(self) -> Floats:
        """The law's resistance over the linear one."""
        return view(self._fields.inertia(True))

    @property
    def fracture_concentration(self) -> Floats:
        """In each cell of `fracture_mesh`. Empty without a tracer."""
        return view(self._fields.concentration(True))

    @property
    def fracture_temperature(self) -> Floats:
        """In each cell of `fracture_mesh`. Empty without heat."""
        return view(self._fields.temperature(True))

    def sample(self, points: ArrayLike,
               of: Literal["pressure", "concentration", "temperature"] = "pressure",
               medium: Medium = "rock") -> Floats:
        """A field at one point, or at each row of `points`, as a probe reads it. NaN outside."""
        if of not in ("pressure", "concentration", "temperature"):
            raise InputError(f"there is no field {of!r} to sample; give pressure, concentration or "
                             "temperature")
        at = points_in_space(np.atleast_2d(points), "the points")
        return view(getattr(self._fields, f"sample_{of}")(at, is_fracture(medium)))

    def save(self) -> bytes:
        """What `Simulation.restore` needs to go on from here, also in another process.

        It has the values that a simulation had been set to, except for their Python functions.
        """
        return self._changes.saved_with(self._fields.save())

    def write_vtu(self, file: PathLike, medium: Medium = "rock") -> None:
        """Writes the rock or the fractures for ParaView."""
        self._fields.write_vtu(os.fsencode(file), is_fracture(medium))

    def plot(self, field: Literal["pressure", "flow", "concentration", "temperature"] = "pressure",
             ax: Any = None, **style: Any) -> Any:
        """Draws a field with matplotlib, and returns the axes.

        In 3D it shows the fractures, or without any the outside of the rock, on 3D axes. `style`
        has `cmap`, `vmin`, `vmax`, `norm` and the like, for the collections.
        """
        if field == "flow":
            rock, fractures = (np.linalg.norm(flow, axis=1)
                               for flow in (self.velocity, self.fracture_flow))
            # The two differ in their units.
            rock = rock * np.nan if len(fractures) else rock
        elif field in ("pressure", "concentration", "temperature"):
            rock, fractures = getattr(self, field), getattr(self, f"fracture_{field}")
        else:
            rock = fractures = np.empty(0)
        if len(rock) + len(fractures) == 0:
            raise InputError(f"this solution has no {field}; plot its pressure or its flow")
        return _plots.field(self.mesh, rock, self.fracture_mesh, fractures, field, ax, style)

    def __getstate__(self) -> dict[str, Any]:
        is_copy = isinstance(self._fields, _CopiedFields)
        return {"mesh": self.mesh, "fracture_mesh": self.fracture_mesh,
                "_fields": self._fields if is_copy else _CopiedFields(self._fields),
                "_changes": self._changes.without_functions()}

    def __deepcopy__(self, memo: object) -> "Solution":
        return self

    def __repr__(self) -> str:
        return f"<fracflow.Solution after step {self.step}, at the time {self.time:.6g}>"


def _rows(fluxes: Floats, mesh: Mesh) -> Floats:
    return fluxes.reshape(-1, 6 if mesh.shape == "brick" else mesh.cells.shape[1])
