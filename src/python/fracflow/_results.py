"""What runs, steps and studies return."""
import html
import json
import os
import pathlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from . import _plots
from ._errors import ConvergenceError, InputError, warn
from ._jobs import Host, PathLike
from ._solution import Solution
from ._table import Floats, Record, Table, frozen, table_from_csv, table_of

V = TypeVar("V")
R = TypeVar("R", bound="Result")

MISFIT_COLUMNS = "of readings rmse bias"


class Quantities(Generic[V]):
    """Picks the quantities of each kind from `quantities`, where they are named KIND.NAME."""

    @property
    def quantities(self) -> Mapping[str, V]:
        raise NotImplementedError

    @property
    def outflow(self) -> dict[str, V]:
        """The volume per time that leaves, by the name of each boundary and well."""
        return self._of_kind("outflow.")

    @property
    def well_pressure(self) -> dict[str, V]:
        """By the name of each well."""
        return self._of_kind("well_pressure.")

    @property
    def probe(self) -> dict[str, V]:
        """The pressure, by the name of each probe of one point."""
        return self._of_kind("probe.")

    @property
    def concentration(self) -> dict[str, V]:
        """By the name of each boundary, well and probe of one point, if there is a tracer."""
        return self._of_kind("concentration.")

    @property
    def temperature(self) -> dict[str, V]:
        """By the name of each boundary, well and probe of one point, if there is heat."""
        return self._of_kind("temperature.")

    def _of_kind(self, prefix: str) -> dict[str, V]:
        return {name.removeprefix(prefix): value for name, value in self.quantities.items()
                if name.startswith(prefix)}


class Step(Quantities[float]):
    """One step: its `solution`, and its quantities as numbers, like `step.outflow["xmax"]`."""

    def __init__(self, solution: Solution, quantities: Mapping[str, float]) -> None:
        self.solution = solution
        self._quantities = quantities

    @property
    def time(self) -> float:
        """That of its end; 0 if it is steady."""
        return self.solution.time

    @property
    def quantities(self) -> Mapping[str, float]:
        """All of them, by names like "outflow.xmax"."""
        return self._quantities

    def __repr__(self) -> str:
        return f"<fracflow.Step {self.solution.step}, to the time {self.time:.6g}>"


class History(Quantities[Floats]):
    """Quantities as arrays over the steps and the output times."""

    solution: Solution

    @property
    def history(self) -> Table:
        """The columns of history.csv: "time", and each quantity."""
        raise NotImplementedError

    @property
    def times(self) -> Floats:
        """Of the steps and the output times that were reached. A steady run has the time 0."""
        return self.history["time"]

    @property
    def quantities(self) -> Mapping[str, Floats]:
        """All of them, by names like "outflow.xmax"."""
        return {name: values for name, values in self.history.items() if name != "time"}

    def plot(self, *names: str, ax: Any = None) -> Any:
        """Draws quantities over time with matplotlib, and returns the axes.

        A name is that of a quantity, or of a kind such as "outflow". Without any it draws them all,
        or in a steady run the pressure's field.
        """
        quantities = self.quantities
        if not names and not (quantities and self.solution.time > 0):
            return self.solution.plot(ax=ax)
        chosen = {}
        for name in names or quantities:
            found = {k: v for k, v in quantities.items() if name in (k, k.partition(".")[0])}
            if not found:
                raise InputError(f"there is no quantity {name!r}; give one of "
                                 + ", ".join(quantities))
            chosen.update(found)
        return _plots.curves(self.times, chosen, ax)


@dataclass(frozen=True)
class Files:
    """The report and the tables that the library wrote, by their paths in its folder."""

    out: pathlib.Path | None
    texts: dict[str, str]


@contextmanager
def _folder(out: PathLike | None, record: bool) -> Iterator[PathLike]:
    if out is not None or not record:
        yield "" if out is None else out
    else:
        with tempfile.TemporaryDirectory(prefix="fracflow-", ignore_cleanup_errors=True) as folder:
            yield folder


def recorded(host: Host, out: PathLike | None, record: bool,
             work: Callable[[bytes], Record]) -> tuple[Record, Files]:
    """Does `work` with `out` for its folder, or else with one that goes when it has been read."""
    def in_folder() -> tuple[Record, Files]:
        with _folder(out, record) as name:
            outcome, folder = work(os.fsencode(name)), pathlib.Path(name)
            # Only what fracflow lists is its own.
            index = folder / ".fracflow-files"
            listed = index.read_text("utf-8").splitlines() if name and index.exists() else []
            texts = {file: (folder / file).read_text("utf-8", "replace") for file in listed
                     if file.endswith((".html", ".csv", ".json")) and (folder / file).is_file()}
            return outcome, Files(None if out is None else folder, texts)

    return host.do(in_folder)


class Result:
    """What every run and study has.

    Attributes:
        status: "converged", "diverged" or "max_iterations".
        message: Why it did not converge.
        notes: All that was assumed, clipped, snapped or dropped, and the warnings about the case.
        seconds: How long it took.
        out: The folder with its files, if you gave one.
    """

    def __init__(self, record: Record, files: Files) -> None:
        self.status: str = record["status"]
        self.message: str = record["message"]
        self.notes: list[str] = [note["text"] for note in record["notes"]]
        self.seconds: float = record["seconds"]
        self.out = files.out
        self._files = files.texts
        self._text: str = record.get("text", "")

    @property
    def converged(self) -> bool:
        """If not, the results are only those that were reached on the way."""
        return self.status == "converged"

    @property
    def report(self) -> str | None:
        """The text of report.html, if there is one. A notebook shows it for the result."""
        return self._files.get("report.html")

    def save_report(self, file: PathLike) -> None:
        """Writes the report, as one file for a browser."""
        if self.report is None:
            raise InputError("this result has no report; leave `record` and output.report on")
        pathlib.Path(file).write_text(self.report, "utf-8")

    def __repr__(self) -> str:
        state = "converged" if self.converged else f"NOT CONVERGED: {self.message}"
        return f"<fracflow.{type(self).__name__}, {state}>\n{self._text}".rstrip()

    def _repr_html_(self) -> str:
        head = f"<pre>{html.escape(repr(self))}</pre>"
        if self.report is None:
            return head
        # A frame keeps the report's scripts and styles apart from the notebook's.
        return (f'{"" if self.converged else head}<iframe srcdoc="{html.escape(self.report)}" '
                'title="fracflow report" style="width: 100%; height: 720px; border: 0"></iframe>')


def checked(result: R, check: bool) -> R:
    """No result that did not converge leaves the package in silence."""
    if not result.converged:
        if check:
            raise ConvergenceError(result.message, result)
        warn(result.message)
    return result


class RunResult(Result, History):
    """The results of `run`.

    Attributes:
        solution: The fields after the last step that converged.
        steps: A table of each step's `time`, `iterations`, `error_estimate`, `mass_imbalance`, and
            whether it `converged`.
        misfits: A table of each observed series: `of`, `readings`, `rmse` and `bias`.
    """

    def __init__(self, record: Record, files: Files) -> None:
        super().__init__(record, files)
        self.solution = Solution(record["solution"])
        self.steps = table_of(record["steps"],
                              "time iterations error_estimate mass_imbalance converged")
        self.misfits = table_of(record["misfits"], MISFIT_COLUMNS)
        columns = {"time": record["times"], **record["quantities"]}
        self._history = Table({name: frozen(values, float) for name, values in columns.items()})
        self._text = "\n".join(f"{name} = {values[-1]:.6g}"
                               for name, values in self._history.items() if len(values))

    @property
    def history(self) -> Table:
        """The columns of history.csv: "time", and each quantity."""
        return self._history

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The run's CSV files, without the ending: "fractures", "wells/NAME", "probes/NAME"."""
        return {file.removesuffix(".csv"): table_from_csv(text)
                for file, text in self._files.items() if file.endswith(".csv")}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json, with the sizes, the network, and the fractures' names."""
        return dict(json.loads(self._files.get("summary.json", "{}")))
