"""A case that the user steps, and changes between the steps."""
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from . import _core
from ._case import Case, CaseLike, Settings, bound, meshed_case
from ._errors import ConvergenceError, InputError, warn
from ._jobs import Host, PathLike, Progress
from ._results import History, Step
from ._solution import Solution
from ._table import Record, Table, frozen

T = TypeVar("T")

# The other keys of a fracture are read only at the start.
_FRACTURE_KEYS = ("transmissivity", "exchange", "aperture", "conductivity", "permeability",
                  "normal_conductivity", "normal_permeability", "storage", "porosity", "source",
                  "law")


def warn_of_steps(steps: Iterable[Record], topics: list[str]) -> None:
    """Once for each topic."""
    for step in steps:
        for note in step["notes"]:
            if note["topic"] not in topics:
                topics.append(note["topic"])
                warn(f"time {step['time']:.6g}: {note['text']}")


def failure_of(steps: Sequence[Record]) -> str:
    return (f"the step to the time {steps[-1]['time']:.6g} did not converge: "
            + str(steps[-1]["advice"]))


class Simulation(History):
    """A case that you step yourself. The arguments are those of `run`.

        simulation = fracflow.Simulation("well-test.toml")
        for step in simulation:
            if step.well_pressure["producer"] < 1e6:
                simulation.set_well("producer", rate=0)

    It has the `history` of its steps so far, and the quantities and plots of a `RunResult`. After
    an exception or Ctrl-C it stands at its last finished step, and can go on. One thread at a time
    may use it.

    Attributes:
        solution: The fields after the last step.
        fractures: Their names, in the order of the `regions` of `solution.fracture_mesh`.
        planned_times: The ends of the case's own steps; `math.inf` stands for the steady state.
    """

    def __init__(self, case: CaseLike, set: Settings | None = None, *, threads: int = 0,
                 cache: PathLike | None = None, progress: Progress = False) -> None:
        self._case = Case(case, set)
        host = self._host = Host(threads, cache, progress)
        meshed = self._meshed = meshed_case(self._case, host)
        self._stepper = host.do(lambda: _core.Stepper(meshed, host.core))
        self.solution = Solution(self._stepper.solution())
        self.fractures = meshed.fractures()
        self.planned_times = frozen(meshed.times())
        self._rows: list[tuple[int, float, dict[str, float]]] = []
        self._amendments: dict[tuple[str, str], Any] = {}
        self._topics: list[str] = []

    @property
    def time(self) -> float:
        """That of the last step."""
        return self.solution.time

    @property
    def history(self) -> Table:
        """The "time" and each quantity, for the steps and the output times so far."""
        names = self._rows[0][2] if self._rows else ()
        return Table(time=frozen([time for _, time, _ in self._rows], float),
                     **{name: frozen([row[name] for _, _, row in self._rows]) for name in names})

    @property
    def well_inflows(self) -> Table:
        """The flow logs after the last step: `well`, `depth`, `source` and `inflow`."""
        entries, wells = self.solution._fields.well_inflows(), self._meshed.wells()
        sources = [*self.fractures, "rock"]
        return Table(well=frozen([wells[entry["well"]] for entry in entries], str),
                     depth=frozen([entry["depth"] for entry in entries], float),
                     source=frozen([sources[entry["fracture"]] for entry in entries], str),
                     inflow=frozen([entry["inflow"] for entry in entries], float))

    def step_to(self, time: float) -> Step:
        """Takes one step, or as many automatic ones as it needs. `math.inf` is the steady state.

        Raises:
            ConvergenceError: Its `result` is this simulation, at its last finished step.
        """
        return self.run([time])

    def run(self, times: Iterable[float] | None = None) -> Step:
        """Steps through `times`, by default the rest of the planned ones. Returns the last step."""
        ends = self._times_left() if times is None else [float(time) for time in times]
        if not ends:
            raise InputError(f"there is no time to step to after {self.time:.6g}; give later ones")
        outcome = self._do(lambda: self._stepper.run(ends, self._host.core))
        warn_of_steps(outcome["steps"], self._topics)
        if outcome["status"] != "converged":
            raise ConvergenceError(failure_of(outcome["steps"]), self)
        return Step(self.solution, self._rows[-1][2])

    def __iter__(self) -> Iterator[Step]:
        """Steps to each of the planned times that are left."""
        while times := self._times_left():
            yield self.step_to(times[0])

    def reject_step(self) -> None:
        """Takes back the last step; of automatic ones, all those to the last time asked for."""
        self._do(self._stepper.reject_step)

    def restart(self) -> None:
        """Goes back to time 0. It keeps its bases, and the values that you have set."""
        self._do(self._stepper.restart)

    def restore(self, saved: bytes) -> None:
        """Goes on from what `Solution.save` gave for this case. The history starts anew."""
        self._do(lambda: self._stepper.restore(saved))
        self._rows.clear()

    def set_well(self, name: str, **value: Any) -> None:
        """Gives a well another `rate`, `pressure` or `head`, whichever the case gave it.

        The value is anything that the case could have: set_well("producer", rate="-3 L/s").
        """
        well = _position(name, self._meshed.wells(), "well")
        key, given = _one_of(value, "rate", "pressure", "head")
        if key == "rate" and self._stepper.well_kind(well) == 0 and _is_number(given):
            self._do(lambda: self._stepper.set_well(name, given))
        else:
            changed = self._reread(self._case.set({f"well.{well + 1}.{key}": given}))
            self._do(lambda: self._stepper.take_well(changed, well))

    def set_boundary(self, name: str, **value: Any) -> None:
        """Gives a boundary another `pressure`, `head`, `flux` or `rate`, whichever it has."""
        boundary = _position(name, self._meshed.boundaries(), "boundary")
        key, given = _one_of(value, "pressure", "head", "flux", "rate")
        changed = self._reread(self._case.set({f"boundary.{name}.{key}": given}))
        self._do(lambda: self._stepper.take_boundary(changed, boundary))

    def set_rock_source(self, source: Any) -> None:
        """Gives all the rock another source, for each volume."""
        changed = self._reread(self._case.add("rock", source=source))
        self._do(lambda: self._stepper.take_rock_source(changed))

    def set_fracture(self, name: str, **keys: Any) -> None:
        """Gives a fracture other coefficients: set_fracture("fault", aperture="0.5 mm").

        What the case derives from a key follows it, as the transmissivity does an aperture. The
        name may end in *, as "joints:*" does for a whole set. Only a new exchange costs new bases.
        """
        for key in keys:
            if key not in _FRACTURE_KEYS:
                raise InputError(f"a fracture's {key!r} cannot change between steps; give one of "
                                 + ", ".join(_FRACTURE_KEYS))
        new = {(name, key): value for key, value in keys.items()}
        amendments = {at: value for at, value in self._amendments.items() if at not in new} | new
        case = self._case
        for (fracture, key), value in amendments.items():
            case = case.add("fracture", amends=fracture, **{key: value})
        changed = self._reread(case)
        self._do(lambda: self._stepper.take_fractures(changed))
        # The user may fill an array anew.
        self._amendments = {at: value.copy() if hasattr(value, "copy") else value
                            for at, value in amendments.items()}

    def __repr__(self) -> str:
        return f"<fracflow.Simulation after step {self.solution.step}, at the time {self.time:.6g}>"

    def _times_left(self) -> list[float]:
        if math.isinf(self.planned_times[0]):
            return [] if self.solution.step else [math.inf]
        return list(self.planned_times[self.planned_times > self.time * (1 + 1e-12)])

    def _reread(self, case: Case) -> _core.MeshedCase:
        """The case's own reader converts the units, and derives what follows from a key."""
        core = bound(case, self._host)
        return self._host.do(lambda: self._meshed.with_values_of(core, self._host.core))

    def _do(self, work: Callable[[], T]) -> T:
        def and_look() -> T:
            try:
                return work()
            finally:
                self.solution = Solution(self._stepper.solution())
                self._rows += self._stepper.take_rows()
                while self._rows and self._rows[-1][0] > self.solution.step:
                    self._rows.pop()

        return self._host.do(and_look)


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and math.isfinite(value)


def _position(name: str, names: list[str], kind: str) -> int:
    if name not in names:
        raise InputError(f"no {kind} is named {name!r}; the case has "
                         + (", ".join(map(repr, names)) or "none"))
    return names.index(name)


def _one_of(given: dict[str, Any], *keys: str) -> tuple[str, Any]:
    if len(given) != 1 or not given.keys() <= set(keys):
        raise InputError(f"give one of {', '.join(keys)}; only that can change between steps")
    return given.popitem()
