"""A case that the user steps, and changes between the steps."""
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

from . import _core
from ._attachments import Attachments, names_in
from ._case import Case, CaseLike, Settings, meshed_case
from ._changes import Changes, Target, split_saved
from ._errors import ConvergenceError, InputError, warn
from ._jobs import Host, PathLike, Progress
from ._results import History, Step
from ._solution import Solution
from ._table import Record, Table, frozen, in_seconds

T = TypeVar("T")

# The other keys of a fracture are read only at the start.
_FRACTURE_KEYS = ("transmissivity", "exchange", "aperture", "conductivity", "permeability",
                  "normal_conductivity", "normal_permeability", "storage", "porosity", "source",
                  "law")
# A tracer and heat read these only at the start.
_PORE_KEYS = ("aperture", "porosity")
_SAME_TIME = 1e-12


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
        planned_times: The ends of the case's own steps, or with automatic ones its output times
            and its end. `math.inf` stands for the steady state.
    """

    def __init__(self, case: CaseLike, set: Settings | None = None, *, threads: int = 0,
                 cache: PathLike | None = None, progress: Progress = False) -> None:
        self._case = Case(case, set)
        host = self._host = Host(threads, cache, progress)
        meshed = self._meshed = meshed_case(self._case, host, remember=True)
        self._stepper = host.do(lambda: _core.Stepper(meshed, host.core))
        self.solution = Solution(self._stepper.solution())
        self.fractures = meshed.fractures()
        stops = meshed.output_times() if meshed.has_automatic_steps() else []
        [*_, end] = times = meshed.times()
        self.planned_times = frozen(sorted(
            {*times, *(time for time in stops if 0 < time < end * (1 - _SAME_TIME))}))
        self._rows: list[tuple[int, float, dict[str, float]]] = []
        # Its functions get other names than the case's.
        self._changes = Changes(attachments=self._case._attachments).with_values({}, -1)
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

    def step_to(self, time: float | str) -> Step:
        """Takes one step, or as many automatic ones as it needs. `math.inf` is the steady state.

        A time may have a unit, as in "1 h".

        Raises:
            ConvergenceError: Its `result` is this simulation, at its last finished step.
        """
        return self.run([time])

    def run(self, times: Iterable[float | str] | None = None) -> Step:
        """Steps through `times`, by default the rest of the planned ones. Returns the last step."""
        if isinstance(times, str) or not isinstance(times, Iterable | None):
            raise InputError(f"the times are {times!r}; give a list, or one time to step_to")
        ends = self._times_left() if times is None else list(map(_seconds, times))
        if not ends:
            raise InputError(f"there is no time to step to after {self.time:.6g}; give later ones")
        outcome = self._do(lambda: self._stepper.run(ends, self._host.core))
        warn_of_steps(outcome["steps"], self._topics)
        if outcome["status"] != "converged":
            raise ConvergenceError(failure_of(outcome["steps"]), self)
        return Step(self.solution, self._rows[-1][2])

    def __iter__(self) -> Iterator[Step]:
        """Steps to each of the planned times that are left."""
        if self._meshed.has_automatic_steps() and len(self.planned_times) == 1:
            warn("the steps are automatic, so this loop comes round only once, at the end; give "
                 "output.times to stop at, or time.steps, or call step_to")
        while times := self._times_left():
            yield self.step_to(times[0])

    def reject_step(self) -> None:
        """Takes back the last step; of automatic ones, all those to the last time asked for."""
        self._do(self._stepper.reject_step)

    def restart(self) -> None:
        """Goes back to time 0. It keeps its bases, and the values that you have set."""
        self._do(self._stepper.restart)

    def restore(self, saved: bytes) -> None:
        """Goes on from what `Solution.save` gave for this case. The history starts anew.

        The wells, boundaries, sources and fractures get the values that they had then, in place
        of those set since. A Python function is not saved: set its key to it before you restore.
        """
        changes, state = split_saved(bytes(saved))
        changes = self._with_own_functions(changes)
        touched = [*self._changes.texts, *changes.texts]
        read = self._reread(changes, touched)

        def work() -> None:
            stepper = self._stepper
            if self._changes_pores(touched):
                stepper = stepper.with_fractures_of(read["fracture"], self._host.core)
            # Nothing changes unless the state is of this case.
            stepper.restore(state)
            self._stepper = stepper
            self._rows.clear()
            self._take(read, touched)
            self._changes = changes
            # A new value makes the next step start afresh, which an old one must not.
            if touched and changes.step != self._stepper.solution().step():
                self._stepper.restore(state)

        self._do(work)

    def set_well(self, name: str, **value: Any) -> None:
        """Gives a well another `rate`, `pressure` or `head`, whichever the case gave it.

        The value is anything that the case could have: set_well("producer", rate="-3 L/s").
        """
        [well, *_] = _positions(name, self._meshed.wells(), "well")
        key, given = _one_of(value, "rate", "pressure", "head")
        values = {Target("well", name, key): given}
        if key == "rate" and self._meshed.has_rate(well) and _is_number(given):
            changes = self._changes.with_values(values, self.solution.step)

            def work() -> None:
                self._stepper.set_well(name, given)
                self._changes = changes

            self._do(work)
        else:
            self._set(values)

    def set_boundary(self, name: str, **value: Any) -> None:
        """Gives a boundary another `pressure`, `head`, `flux` or `rate`, whichever it has.

        All the entries of that name get it.
        """
        entries = _positions(name, self._meshed.boundaries(), "boundary")
        key, given = _one_of(value, "pressure", "head", "flux", "rate")
        if key == "rate" and len(entries) > 1:
            raise InputError(f"{len(entries)} entries are named {name!r}, and each has a rate of "
                             "its own; give each its own name")
        self._set({Target("boundary", name, key): given})

    def set_rock_source(self, source: Any) -> None:
        """Gives all the rock another source, for each volume."""
        self._set({Target("rock", "", "source"): source})

    def set_fracture(self, name: str, **keys: Any) -> None:
        """Gives a fracture other coefficients: set_fracture("fault", aperture="0.5 mm").

        What the case derives from a key follows it, as the transmissivity does an aperture. The
        name may end in *, as "joints:*" does for a whole set. Only a new exchange costs new bases.
        With a tracer or heat, an aperture or a porosity can be set only before the first step.
        """
        for key in keys:
            if key not in _FRACTURE_KEYS:
                raise InputError(f"a fracture's {key!r} cannot change between steps; give one of "
                                 + ", ".join(_FRACTURE_KEYS))
        self._set({Target("fracture", name, key): value for key, value in keys.items()})

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be pickled; pass on its history and its solution")

    def __repr__(self) -> str:
        return f"<fracflow.Simulation after step {self.solution.step}, at the time {self.time:.6g}>"

    def _times_left(self) -> list[float]:
        if math.isinf(self.planned_times[0]):
            return [] if self.solution.step else [math.inf]
        return list(self.planned_times[self.planned_times > self.time * (1 + _SAME_TIME)])

    def _changes_pores(self, targets: Iterable[Target]) -> bool:
        return self._meshed.has_transport() and any(at.key in _PORE_KEYS for at in targets)

    def _set(self, values: Mapping[Target, Any]) -> None:
        if self._changes_pores(values) and self.solution.step > 0:
            raise InputError("a tracer and heat keep the aperture and the porosity that they start "
                             "with; set those before the first step or after restart(), or set the "
                             "transmissivity, which changes the flow alone")
        changes = self._changes.with_values(values, self.solution.step)
        read = self._reread(changes, values)

        def work() -> None:
            if self._changes_pores(values):
                self._stepper = self._stepper.with_fractures_of(read["fracture"], self._host.core)
            else:
                self._take(read, values)
            self._changes = changes

        self._do(work)

    def _names(self, kind: str) -> list[str]:
        return self._meshed.wells() if kind == "well" else self._meshed.boundaries()

    def _entries(self, at: Target) -> list[int]:
        return _positions(at.name, self._names(at.kind), at.kind)

    def _reread(self, changes: Changes, targets: Iterable[Target]) -> dict[str, _core.MeshedCase]:
        """The case with the changes of each kind that is among the targets.

        Its own reader converts the units, and derives what follows from a key.
        """
        # A function that was refused leaves its name to the next one.
        kept = Attachments(self._case._attachments, self._changes.attachments)
        self._host.callers = {name: caller for name, caller in self._host.callers.items()
                              if name in kept}
        read = {}
        for kind in dict.fromkeys(at.kind for at in targets):
            core = self._case._settings.copy()
            for at, text in changes.texts.items():
                if at.kind == kind:
                    self._write(core, at, text)
            attachments = Attachments(self._case._attachments, changes.attachments)
            attachments.attach_to(core, self._host, remember=True)
            read[kind] = self._host.do(lambda: self._meshed.with_values_of(core, self._host.core))
        return read

    def _write(self, core: _core.Case, at: Target, text: str) -> None:
        if at.kind == "rock":
            core.add("rock", f"{at.key} = {text}")
        elif at.kind == "fracture":
            core.add("fracture", f"amends = {Attachments().toml(at.name, '')}, {at.key} = {text}")
        else:
            for k in self._entries(at):
                # A number picks the entry of that name, if there is one.
                entry = at.name if str(k + 1) in self._names(at.kind) else k + 1
                core.set(f"{at.kind}.{entry}.{at.key}", text)

    def _take(self, read: Mapping[str, _core.MeshedCase], targets: Iterable[Target]) -> None:
        if "fracture" in read:
            self._stepper.take_fractures(read["fracture"])
        if "rock" in read:
            self._stepper.take_rock_source(read["rock"])
        takers = {"well": self._stepper.take_well, "boundary": self._stepper.take_boundary}
        for at in targets:
            for k in self._entries(at) if at.kind in takers else []:
                takers[at.kind](read[at.kind], k)

    def _with_own_functions(self, saved: Changes) -> Changes:
        texts = dict(saved.texts)
        for at, text in saved.texts.items():
            if all(name in saved.attachments for name in names_in(text)):
                continue
            what, own = " ".join(filter(None, at)), self._changes.texts.get(at, "")
            if all(name.startswith("array ") for name in names_in(own)):
                raise InputError(f"{what} was a Python function, which a saved state cannot hold; "
                                 "set it to that function again, and then restore")
            if own != text:
                warn(f"{what} was a Python function, which a saved state cannot hold; it keeps "
                     "the one that was set last")
            texts[at] = own
        attachments = Attachments(self._changes.attachments, saved.attachments)
        return Changes(texts, attachments, saved.step).with_values({}, saved.step)

    def _do(self, work: Callable[[], T]) -> T:
        def and_look() -> T:
            try:
                return work()
            finally:
                self.solution = Solution(self._stepper.solution(), self._changes)
                self._rows += self._stepper.take_rows()
                while self._rows and self._rows[-1][0] > self.solution.step:
                    self._rows.pop()

        return self._host.do(and_look)


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and math.isfinite(value)


def _seconds(time: Any) -> float:
    time = in_seconds(time, "the time")
    try:
        return float(time)
    except (TypeError, ValueError):
        return _core.seconds_in(str(time))


def _positions(name: str, names: list[str], kind: str) -> list[int]:
    if name not in names:
        raise InputError(f"no {kind} is named {name!r}; the case has "
                         + (", ".join(map(repr, names)) or "none"))
    return [k for k, each in enumerate(names) if each == name]


def _one_of(given: dict[str, Any], *keys: str) -> tuple[str, Any]:
    if len(given) != 1 or not given.keys() <= set(keys):
        raise InputError(f"give one of {', '.join(keys)}; only that can change between steps")
    return given.popitem()
