"""The derivatives of the user's own objective by every fracture's transmissivity."""
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _core, _plots
from ._case import Case, CaseLike, Settings, meshed_case
from ._errors import InputError
from ._jobs import Host, PathLike
from ._mesh import points_in_space
from ._results import Files, Result, Step, checked
from ._simulation import failure_of, warn_of_steps
from ._solution import Solution
from ._table import Record, Table, frozen

Objective = Callable[[Step], tuple[float, Mapping[str, Any]]]


class GradientResult(Result):
    """The results of `gradient`. Unless it converged, the value is NaN and the arrays are empty.

    Attributes:
        value: The objective: the sum of its terms.
        table: Each fracture's `name`, and under `transmissivity` the derivative by the logarithm of
            that.
        by_fracture: That column, in the order of the case's fractures.
        by_cell: The same for each cell of `solution.fracture_mesh`.
        solution: The fields after the last step.
    """

    def __init__(self, record: Record, names: list[str], value: float) -> None:
        super().__init__(record, Files(None, {}))
        self.value = value if self.converged else np.nan
        self.by_fracture = frozen(record["by_fracture"], float)
        self.by_cell = frozen(record["by_cell"], float)
        self.table = Table(name=frozen(names if self.converged else [], str),
                           transmissivity=self.by_fracture)
        self.solution = Solution(record["solution"])
        self._text = f"value = {self.value:.6g}"

    def plot(self, ax: Any = None) -> Any:
        """Draws the fractures that matter most with matplotlib, and returns the axes."""
        return _plots.bars(list(self.table["name"]), self.by_fracture,
                           "derivative by ln transmissivity", ax)

    def _repr_html_(self) -> str:
        return super()._repr_html_() + self.table._repr_html_()


def _slopes(given: Mapping[str, Any], step: Step, case: _core.MeshedCase) -> dict[str, Any]:
    """As in fracflow::ObjectiveSlopes."""
    def spread(kind: str, names: list[str]) -> Any:
        return frozen([given.get(f"{kind}.{name}", 0) for name in names], float)

    slopes = {"boundary_outflow": spread("outflow", case.boundaries()),
              "well_outflow": spread("outflow", case.wells()),
              "well_pressure": spread("well_pressure", case.wells()),
              "pressure": np.empty(0), "fracture_pressure": np.empty(0), "samples": []}
    for key, slope in given.items():
        if key in ("pressure", "fracture_pressure"):
            slopes[key] = frozen(slope, float)
            if slopes[key].shape != (shape := getattr(step.solution, key).shape):
                raise InputError(f"the objective's derivatives by {key} have the shape "
                                 f"{slopes[key].shape}; give one for each of the {shape[0]} cells")
        elif key in ("samples", "fracture_samples"):
            points = points_in_space(np.atleast_2d(slope[0]), "the objective's points")
            slopes["samples"] += [(at.tolist(), key != "samples", float(value)) for at, value
                                  in zip(points, np.broadcast_to(slope[1], len(points)))]
        elif key not in step.quantities:
            raise InputError(f"the objective has a derivative by {key!r}; give pressure, "
                             "fracture_pressure, samples, fracture_samples, or one of "
                             + ", ".join(step.quantities))
        elif key.startswith("probe."):
            slopes["samples"].append((*case.probes()[key.removeprefix("probe.")], float(slope)))
    return slopes


def gradient(case: CaseLike, objective: Objective, set: Settings | None = None, *,
             check: bool = True, threads: int = 0, cache: PathLike | None = None) -> GradientResult:
    """Finds the derivatives of your objective by the logarithm of each fracture's transmissivity.

    It costs about two runs, however many fractures there are. All else is held, the exchange and
    the steps too. A tracer and heat are left out. The other arguments are those of `run`.

    Args:
        objective: Gets each `Step`, and returns that step's term of the objective and a dict of the
            term's derivatives. Its keys are quantities, such as "outflow.xmax" or "probe.P1";
            "pressure" and "fracture_pressure", with an array over the cells; and "samples" and
            "fracture_samples", with a pair of the points and the derivatives at them.
    """
    began, terms = time.monotonic(), []
    host = Host(threads, cache)
    meshed = meshed_case(Case(case, set), host)

    def slopes_at(fields: _core.Solution, quantities: dict[str, float]) -> dict[str, Any]:
        step = Step(Solution(fields), quantities)
        returned: object = objective(step)
        if not (isinstance(returned, tuple) and len(returned) == 2
                and isinstance(returned[1], Mapping)):
            raise InputError(f"the objective returns {returned!r}; return its value at this step "
                             "and a dict of derivatives, like (q, {'outflow.xmax': 1})")
        terms.append(float(returned[0]))
        return _slopes(returned[1], step, meshed)

    lent = host.lend(slopes_at)
    record = host.do(lambda: _core.gradient(meshed, lent, host.core))
    warn_of_steps(record["steps"], [])
    record.update(message="" if record["status"] == "converged" else failure_of(record["steps"]),
                  notes=host.notes, seconds=time.monotonic() - began)
    return checked(GradientResult(record, meshed.fractures(), sum(terms)), check)
