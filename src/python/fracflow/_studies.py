"""Sweeps, fits, upscaling and sensitivities. Arguments that are not explained are those of run."""
import numbers
import os
import pathlib
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _plots
from ._attachments import digest_of, names_in
from ._case import Case, CaseLike, Settings, core_case
from ._errors import InputError
from ._functions import unmasked
from ._jobs import Host, PathLike, Progress
from ._results import MISFIT_COLUMNS, Files, Result, checked, recorded
from ._table import Record, Table, frozen, in_seconds, table_from_csv, table_of

Bound = float | str | None

_SPREAD_COLUMNS = ("quantity members mean standard_deviation p5 p10 p25 p50 p75 p90 p95 "
                   "members_needed")


def _is_seed(key: str) -> bool:
    return key.rpartition(".")[2].lower() == "seed"


def _labels(values: Mapping[str, Any]) -> dict[str, Any]:
    """For the table, by the values' TOML. What TOML cannot hold is numbered by its position."""
    if all(isinstance(value, numbers.Real) for value in values.values()):
        return dict(values)
    labels = {}
    for position, (text, value) in enumerate(values.items(), 1):
        kind = ("function" if callable(value) else "array" if hasattr(value, "__array__")
                else "value")
        name = getattr(value, "__name__", "")
        labels[text] = (text if not names_in(text) else name if name.isidentifier()
                        else f"{kind} {position}")
    counts = Counter(labels.values())
    return {text: label if counts[label] == 1 else f"{label} {position}"
            for position, (text, label) in enumerate(labels.items(), 1)}


class SweepResult(Result):
    """The results of `sweep`. It has `converged` only if every member has.

    Attributes:
        keys: Those that were varied.
        table: A row for each member: its value of each key, its `status`, the `reason` if it
            failed, its `iterations`, and each quantity at its last step, or NaN. A function
            stands there by its name, and a lambda or an array by its position, as "array 2".
        ensemble: If a seed was varied, a row for each quantity and each combination of the other
            keys, with the `mean`, the `standard_deviation`, and percentiles from `p5` to `p95`.
    """

    def __init__(self, record: Record, files: Files, labels: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(record, files)
        self.keys: list[str] = record["keys"]
        self._columns: list[str] = record["columns"]
        rows, spreads = record["rows"], record["spreads"]

        def column(of: Sequence[Record], k: int) -> NDArray[Any]:
            return frozen([labels[k].get(row["values"][k], row["values"][k]) for row in of])

        self.table = Table({key: column(rows, k) for k, key in enumerate(self.keys)})
        self.table.update(table_of(rows, "status reason iterations"))
        self.table.update({name: frozen([row["quantities"].get(name, np.nan) for row in rows])
                           for name in self._columns})
        self.ensemble = Table({key: column(spreads, k) for k, key in enumerate(self.keys)
                               if not _is_seed(key)})
        self.ensemble.update(table_of(spreads, _SPREAD_COLUMNS))
        self._text = f"{len(rows)} members"

    def plot(self, quantity: str | None = None, ax: Any = None) -> Any:
        """Draws a quantity, by default the first, with matplotlib, and returns the axes.

        It is drawn over the first key, or in an ensemble as a histogram, for each combination of
        the other keys.
        """
        quantity = quantity or next(iter(self._columns), "")
        if quantity not in self._columns:
            raise InputError(f"there is no quantity {quantity!r}; give one of "
                             + ", ".join(self._columns))
        along = next(filter(_is_seed, self.keys), self.keys[0])
        x, y = self.table[along], self.table[quantity]
        labels = np.array([", ".join(f"{key} = {self.table[key][row]}" for key in self.keys
                                     if key != along) for row in range(len(x))])
        groups = {str(label): labels == label for label in labels}
        if _is_seed(along):
            return _plots.histograms({k: y[rows] for k, rows in groups.items()}, quantity, ax)
        return _plots.lines({k: (x[rows], y[rows]) for k, rows in groups.items()}, ax, xlabel=along,
                            ylabel=quantity)


def sweep(case: CaseLike, vary: Mapping[str, Iterable[Any]], set: Settings | None = None, *,
          out: PathLike | None = None, resume: bool = False, shard: tuple[int, int] = (1, 1),
          join: Iterable[PathLike] = (), check: bool = False, threads: int = 0,
          cache: PathLike | None = None, progress: Progress = False) -> SweepResult:
    """Solves a case for every combination of some values, sharing meshes and bases.

    Args:
        vary: Values by key; the last key changes fastest. {"seed": range(1, 201)} is an ensemble.
            They may be anything that `set` takes, arrays and functions too.
        resume: Keeps the members that an earlier sweep in `out` has solved.
        shard: (k, n) solves the k-th of n parts, from 1.
        join: The folders of such parts, whose rows are taken.
        check: A member that fails is a row of NaN with its reason, and a warning. True raises
            `ConvergenceError` as well.
    """
    if resume and out is None:
        raise InputError("a sweep can be resumed only from a folder; give it out")
    case = Case(case, set)
    variations: list[tuple[str, list[str]]] = []
    labels = []
    for key, given in vary.items():
        if isinstance(given, (str, Mapping)) or not isinstance(given, Iterable):
            raise InputError(f"the values of {key} are {given!r}; give a list, an array or a range")
        for earlier, _ in variations:
            if earlier.lower().startswith(key.lower() + "."):
                raise InputError(f"{key} would replace {earlier}; put it first among the keys")
        listed = list(given)
        variations.append((key, [case._override(value, key) for value in listed]))
        labels.append(_labels(dict(zip(variations[-1][1], listed))))
    host = Host(threads, cache, progress)
    # An ensemble has too many meshes to remember the points of all.
    core = core_case(case, host, remember=not any(map(_is_seed, vary)))
    folders = [os.fsencode(folder) for folder in join]
    outcome = recorded(host, out, True, lambda folder: _core.sweep(
        core, variations, folder, resume, "{}/{}".format(*shard), folders, host.core))
    return checked(SweepResult(*outcome, labels), check)


class FitResult(Result):
    """The results of `fit`. Unless it converged, they are of the best point that it reached.

    Attributes:
        values: The fitted values by key, in SI if the case states any unit.
        standard_errors: Theirs, linearised; NaN on a bound.
        parameters: A table of each `key`, `start`, `value`, `standard_error`, `bound` and `unit`.
        correlation: Their matrix, in that order.
        case: The case with the fitted values.
        rmse: Over all readings.
        misfits: A table of each observed series: `of`, `readings`, `rmse`, `bias` and `unit`.
        residuals: A table of each reading: `of`, `time`, `measured`, `fitted` and `residual`.
        iterations, trials: The steps that lowered the misfit, and the runs that it took.
    """

    def __init__(self, record: Record, files: Files, case: Case) -> None:
        super().__init__(record, files)
        found = record["parameters"]
        self.values: dict[str, float] = {each["key"]: each["value"] for each in found}
        self.standard_errors: dict[str, float] = {
            each["key"]: each["standard_error"] for each in found}
        self.parameters = table_of(found, "key start value standard_error bound unit")
        self.correlation = frozen(record["correlation"], float)
        self.case = case
        self.rmse: float = record["rmse"]
        self.misfits = table_of(record["misfits"], MISFIT_COLUMNS)
        self.misfits["unit"] = frozen(record["units"], str)
        self.residuals = table_from_csv(
            files.texts.get("residuals.csv", "of,time,measured,fitted,residual"))
        self.iterations: int = record["iterations"]
        self.trials: int = record["trials"]

    def plot(self, ax: Any = None) -> Any:
        """Draws the fitted curves over the readings with matplotlib, and returns the axes."""
        return _plots.readings(self.residuals, ax)


def _column(given: Any, what: str) -> NDArray[Any]:
    column = np.asarray(in_seconds(unmasked(given), what))
    if column.dtype == object and column.ndim == 1:
        return np.array([in_seconds(item, what) for item in column])
    return column


def _keep_readings(folder: pathlib.Path, fitted: pathlib.Path) -> None:
    """Puts the files of `folder` beside the case that names them."""
    for file in folder.iterdir():
        shutil.copy(file, fitted.parent)
        fitted.write_bytes(fitted.read_bytes().replace(os.fsencode(file), os.fsencode(file.name)))


def _with_readings(case: Case, observed: Iterable[Settings], folder: pathlib.Path) -> Case:
    """A case reads its series from files, so the arrays become files in `folder`."""
    for position, entry in enumerate(observed, 1):
        if not isinstance(entry, Mapping):
            raise InputError(f"observed has {entry!r}; give a list of dicts")
        keys = dict(entry)
        if "time" in keys:
            what = f"observed entry {position}"
            times, values = (_column(keys.pop(key, None), what) for key in ("time", "value"))
            if not (times.ndim == 1 and times.shape == values.shape
                    and {times.dtype.kind, values.dtype.kind} <= set("fiu") and "file" not in keys):
                raise InputError(f"{what} has times of {times.dtype} with the shape {times.shape}, "
                                 f"and values of {values.dtype} with the shape {values.shape}; "
                                 "give two arrays of numbers, of one length, and no file")
            # So named, it replaces no file of the user's beside fitted.toml.
            keys["file"] = folder / f"observed-{digest_of(times, values)}.csv"
            np.savetxt(keys["file"], np.c_[times, values], "%.17g", ",", header="time,value",
                       comments="")
        case = case.add("observed", **keys)
    return case


def fit(case: CaseLike, free: str | Iterable[str] | Mapping[str, tuple[Bound, Bound] | None],
        set: Settings | None = None, *, observed: Iterable[Settings] = (),
        out: PathLike | None = None, max_iterations: int = 100, check: bool = True,
        threads: int = 0, cache: PathLike | None = None, progress: Progress = False) -> FitResult:
    """Finds the values of some keys that fit the case's "observed" entries best, by least squares.

    Args:
        free: The keys; or a dict of their bounds, in which any may be None:
            {"rock.permeability": ("1 mD", "1 D"), "well.skin": None}. Each starts from the case's
            value.
        observed: More such entries, for this fit alone. In place of a "file", each may have arrays
            in the case's units: {"of": "well_pressure.A", "time": times, "value": pressures}.
    """
    fitted = Case(case, set)
    keys = []
    for key in [free] if isinstance(free, str) else free:
        bounds = free[key] if isinstance(free, Mapping) else None
        bounds = (None, None) if bounds is None else bounds
        if np.shape(np.array(bounds, dtype=object)) != (2,):
            raise InputError(f"the bounds of {key} are {bounds!r}; give (low, high), or None")
        keys.append([key, *("" if end is None else fitted._attachments.override(end, key)
                            for end in bounds)])
    host = Host(threads, cache, progress)
    with tempfile.TemporaryDirectory(prefix="fracflow-") as temporary:
        readings = pathlib.Path(temporary).absolute()
        entries = [observed] if isinstance(observed, Mapping) else observed
        core = core_case(_with_readings(fitted, entries, readings), host, remember=True)
        outcome = recorded(host, out, True, lambda folder: _core.fit(
            core, fitted._settings, keys, folder, max_iterations, host.core))
        if out is not None and (file := pathlib.Path(os.fsdecode(out), "fitted.toml")).exists():
            _keep_readings(readings, file)
    return checked(FitResult(*outcome, fitted), check)


class UpscaleResult(Result):
    """The results of `upscale`.

    Attributes:
        conductivity: The tensor: the mean flux is -conductivity @ gradient, without the laws' m.
        permeability: The same in m², or None if the case has no viscosity and is not in heads.
        principal_values: Of the conductivity, the greatest first.
        principal_axes: Their unit vectors, as rows.
        fluxes: A table of the mean flux under the whole laws: `axis`, `gradient`, `flux_x`,
            `flux_y` and `flux_z`.
        volume: The block's, or in 2D its area.
        unit: That of the conductivity, or "" if the case states none.
    """

    def __init__(self, record: Record, files: Files) -> None:
        super().__init__(record, files)
        self.conductivity = frozen(record["conductivity"], float)
        self.permeability = frozen(record["permeability"]) if record["permeability"] else None
        self.principal_values = frozen(record["principal_values"], float)
        self.principal_axes = frozen([axis[:len(self.conductivity)]
                                      for axis in record["principal_axes"]], float)
        self.fluxes = table_of(record["fluxes"], "axis gradient flux_x flux_y flux_z")
        self.volume: float = record["volume"]
        self.unit: str = record["unit"]

    def plot(self, ax: Any = None) -> Any:
        """Draws the conductivity with matplotlib, and returns the axes.

        Under non-linear laws it is the flux over the gradient, along each axis; and else the
        principal values.
        """
        if len(self.fluxes["axis"]) == 0:
            names = [f"along {np.round(axis, 2) + 0.0}" for axis in self.principal_axes]
            return _plots.bars(names, self.principal_values, "conductivity", ax)
        curves = {}
        for axis, name in enumerate("xyz"[:len(self.conductivity)]):
            rows = self.fluxes["axis"] == axis
            gradients = self.fluxes["gradient"][rows]
            curves[f"along {name}"] = gradients, self.fluxes[f"flux_{name}"][rows] / gradients
        return _plots.lines(curves, ax, xlabel="gradient", ylabel="flux / gradient", xscale="log",
                            yscale="log")


def upscale(case: CaseLike, set: Settings | None = None, *, gradients: Iterable[float] = (),
            out: PathLike | None = None, check: bool = True, threads: int = 0,
            cache: PathLike | None = None, progress: Progress = False) -> UpscaleResult:
    """Finds the equivalent conductivity of the case's rock and fractures.

    Args:
        gradients: Those at which to find the flux. By default there are none if every law is
            linear, and else nine.
    """
    host = Host(threads, cache, progress)
    core, sizes = core_case(Case(case, set), host), [float(size) for size in gradients]
    outcome = recorded(host, out, True, lambda at: _core.upscale(core, at, sizes, host.core))
    return checked(UpscaleResult(*outcome), check)


class SensitivityResult(Result):
    """The results of `sensitivity`. Unless it converged, the value is NaN and the table is empty.

    Attributes:
        of: The quantity.
        value: That at the last step.
        table: Each fracture's `name`, and under `transmissivity` the derivative by the logarithm of
            that.
    """

    def __init__(self, record: Record, files: Files) -> None:
        super().__init__(record, files)
        self.of: str = record["of"]
        self.value: float = record["value"] if self.converged else np.nan
        self.table = table_of(record["fractures"], "name transmissivity")

    def plot(self, ax: Any = None) -> Any:
        """Draws the fractures that matter most with matplotlib, and returns the axes."""
        return _plots.bars(list(self.table["name"]), self.table["transmissivity"],
                           f"derivative of {self.of} by ln transmissivity", ax)


def sensitivity(case: CaseLike, of: str, set: Settings | None = None, *,
                out: PathLike | None = None, check: bool = True, threads: int = 0,
                cache: PathLike | None = None, progress: Progress = False) -> SensitivityResult:
    """Finds how a quantity at the last step depends on each fracture, at the cost of two runs.

    Args:
        of: "outflow.NAME", "well_pressure.NAME" or "probe.NAME". For any other, see `gradient`.
    """
    host = Host(threads, cache, progress)
    core = core_case(Case(case, set), host)
    outcome = recorded(host, out, True, lambda at: _core.sensitivity(core, of, at, host.core))
    return checked(SensitivityResult(*outcome), check)
