"""Arrays and tables, as results have them."""
import csv
import datetime
import html
import importlib
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.float64]
Record = Mapping[str, Any]


def frozen(values: object, dtype: type | None = None) -> NDArray[Any]:
    """A read-only copy."""
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def in_seconds(value: Any, what: str) -> Any:
    """Durations as numbers, which NumPy would count in their own unit. All else stays as it is."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if kind == "M" or isinstance(value, datetime.date):
        raise InputError(f"{what} has a date; subtract that of the run's start")
    return np.asarray(value) / np.timedelta64(1, "s") if kind == "m" else value


def optional(module: str, purpose: str) -> Any:
    """A module that the package can do without."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as fault:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(
            f"{purpose} needs {package}; install it (apt install python3-{package}, or with pip)",
            name=package) from fault


class Table(dict[str, NDArray[Any]]):
    """Columns by name, as read-only arrays of one length. `pandas.DataFrame(table)` takes it."""

    def to_pandas(self) -> Any:
        """A DataFrame with a copy of the columns."""
        return optional("pandas", "a DataFrame").DataFrame(dict(self), copy=True)

    def _repr_html_(self) -> str:
        def row(cells: Iterable[object], tag: str) -> str:
            texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

        shown = 20
        rows = [row(cells, "td") for cells in zip(*(column[:shown] for column in self.values()))]
        count = max(map(len, self.values()), default=0)
        more = f"<p>The first {shown} of {count} rows.</p>" if count > shown else ""
        return f"<table>{row(self, 'th')}{''.join(rows)}</table>{more}"


def table_of(records: Sequence[Record], columns: str) -> Table:
    """`columns` has their names, set apart by spaces."""
    return Table({name: frozen([record[name] for record in records]) for name in columns.split()})


def table_from_csv(text: str) -> Table:
    header, *rows = csv.reader(io.StringIO(text))
    return Table({name: frozen([row[k] for row in rows],
                               str if name in ("name", "source", "of") else float)
                  for k, name in enumerate(header)})
