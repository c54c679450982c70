"""The user's functions, as the library calls them."""
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError
from ._mesh import view
from ._table import Floats, frozen

# A function that is random by one coin's toss passes for a fixed one once in 4¹⁰ times.
_REPEATS = 10


def unmasked(values: Any) -> Any:
    """What is masked has no value, which the case then refuses."""
    return np.where(values.mask, np.nan, values) if hasattr(values, "filled") else values


@dataclass(frozen=True, eq=False)
class Function:
    """A user's function at one key, which gets the variables that its parameters name."""

    function: Callable[..., Any]
    key: str
    is_law: bool
    by_position: list[str]
    by_keyword: list[str]

    @property
    def variables(self) -> list[str]:
        return self.by_position + self.by_keyword

    def __call__(self, known: dict[str, Any]) -> Floats:
        returned = self.function(*(known[name] for name in self.by_position),
                                 **{name: known[name] for name in self.by_keyword})
        values, shape = np.asarray(unmasked(returned)), known["x"].shape
        if values.dtype.kind not in "fiub" or values.shape not in ((), shape):
            what = (f"an array of {values.dtype} with the shape {values.shape}" if values.ndim
                    else repr(returned))
            raise InputError(f"{self.key}: its function returns {what} for {shape[0]} points; "
                             "return a number for each, or one for all")
        return frozen(np.broadcast_to(values, shape), float)


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those that are still free."""
    if isinstance(function, np.vectorize):
        return _parameters(function.pyfunc)
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        return []
    fixed = function.keywords if isinstance(function, functools.partial) else {}
    return [each for name, each in parameters.items()
            if name not in fixed and each.kind is not each.VAR_KEYWORD]


def _may_mean_time(function: Callable[..., Any], key: str) -> bool:
    """A well is at one point, and an interpolator calls its argument x whatever it stands for."""
    words = key.lower().split(".")
    is_named_by_user = inspect.isfunction(getattr(function, "pyfunc", function))
    may_vary = words[0] == "boundary" or words[-1] == "source"
    return words[0] == "well" or (may_vary and not is_named_by_user)


def function_of(function: Callable[..., Any], key: str, is_law: bool) -> Function:
    if isinstance(function, np.vectorize) and function.otypes is None:
        # It would cut all values to whole numbers if the first were one.
        function = np.vectorize(function.pyfunc, [float], excluded=function.excluded)
    variables = list("uxyz" if is_law else "xyzt")
    parameters = _parameters(function)
    by_position: list[str] = []
    by_keyword: list[str] = []
    if is_law and all(each.name != "u" for each in parameters):
        for first in parameters[:1]:
            if first.name in ("x", "y", "z", "t") and first.kind is not first.POSITIONAL_ONLY:
                raise InputError(f"{key}: its function has {first.name!r} where the speed belongs; "
                                 "name the speed u, as in lambda u, x: ...")
        by_position, parameters = ["u"], parameters[1:]
    in_order = True
    for each in parameters:
        if each.name in variables and each.kind is not each.VAR_POSITIONAL:
            is_next = in_order and each.kind is not each.KEYWORD_ONLY
            (by_position if is_next else by_keyword).append(each.name)
        elif each.name == "t":
            raise InputError(f"{key}: a law cannot vary in time; give a function of u, x, y and z")
        elif each.default is each.empty:
            raise InputError(f"{key}: its function has the parameter {each.name!r}; name each "
                             f"after one of {', '.join(variables)}, or give it a default")
        else:
            in_order = False
    if not by_position and not by_keyword:
        raise InputError(f"{key}: its function names no variable; write one like lambda x, y: ...")
    if by_position == ["x"] and not by_keyword and _may_mean_time(function, key):
        raise InputError(f"{key}: its function has only x, which is a coordinate; for the time "
                         "write lambda t: f(t), and for the place lambda x, y: f(x)")
    return Function(function, key, is_law, by_position, by_keyword)


class Caller:
    """Calls a function for one run, study or simulation.

    If it `remembers`, a function of the place is asked only once about each point, however often
    the case is read. So one that is random, or whose closure changes, keeps its values.
    """

    def __init__(self, function: Function, remembers: bool) -> None:
        self._function = function
        self._remembers = remembers and not function.is_law and "t" not in function.variables
        # The bytes of the points, sorted, and their values.
        self._points = np.empty(0, "S24")
        self._values = np.empty(0)
        self._calls = 0

    def __call__(self, points: _core.Buffer, speeds_or_time: Any) -> Floats:
        at = view(points)
        if not self._remembers:
            return self._call(at, speeds_or_time)
        keys = at.view(self._points.dtype).ravel()
        places = np.searchsorted(self._points, keys)
        is_new = places == np.searchsorted(self._points, keys, "right")
        if is_new.any():
            values = self._call(frozen(at[is_new]), speeds_or_time)
            order = np.argsort(keys[is_new])
            self._points = np.insert(self._points, places[is_new][order], keys[is_new][order])
            self._values = np.insert(self._values, places[is_new][order], values[order])
        return frozen(self._values[np.searchsorted(self._points, keys)])

    def _call(self, points: Floats, last: Any) -> Floats:
        known = dict(zip("xyz", points.T))
        known.update({"u": view(last)} if self._function.is_law else {"t": last})
        values = self._function(known)
        if len(points) > 1 and self._function.variables != ["t"]:
            self._calls += 1
            # The first speeds and times are often 0, so the 2nd, 4th, 8th... are checked as well.
            if self._calls.bit_count() == 1:
                self._check_is_pointwise(known, values)
        return values

    def _check_is_pointwise(self, known: dict[str, Any], values: Floats) -> None:
        """Moves all the points to one. Their number stays, for a draw from a fixed seed."""
        k = len(values) // 3
        moved = {name: frozen(np.full(len(values), value[k])) if np.ndim(value) else value
                 for name, value in known.items()}
        try:
            with np.errstate(all="ignore"):
                alone = self._function(moved)
                noise = 1e-12 * np.abs(values).max()
                if not np.isfinite(noise) or np.isclose(alone[k], values[k], 1e-5, noise):
                    return
                is_fixed = all(np.array_equal(self._function(given), before, equal_nan=True)
                               for given, before in _REPEATS * [(known, values), (moved, alone)])
        except Exception:
            return  # The case never asks about such points.
        if is_fixed:
            raise InputError(
                f"{self._function.key}: its function gives {values[k]:.6g} for a point among the "
                f"others, and {alone[k]:.6g} for it alone; it gets arrays, so work on each element "
                "by itself, as np.hypot and np.maximum do and np.linalg.norm and np.max do not, "
                "or give an array of values")
