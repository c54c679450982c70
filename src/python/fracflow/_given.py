"""Python's values as a case takes them: TOML, and by name what TOML cannot hold."""
import hashlib
import inspect
import json
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._jobs import Host
from ._mesh import Mesh, give_mesh, view
from ._table import Floats, frozen

# Under these keys an array has a value for each cell. Elsewhere it is a list.
_TENSORS = ("conductivity", "permeability")
_COEFFICIENTS = (
    *_TENSORS, "normal_conductivity", "normal_permeability", "transmissivity", "exchange",
    "aperture", "storage", "porosity", "source", "initial", "retardation", "thermal_conductivity",
    "heat_capacity", "beta", "inertial_coefficient", "omega", "c", "r", "where")


@dataclass(frozen=True)
class _Function:
    """A user's function, which gets the variables that its parameters name."""

    function: Callable[..., Any]
    key: str
    is_law: bool
    by_position: list[str]
    by_keyword: list[str]

    def __call__(self, points: _core.Buffer, last: Any) -> Floats:
        x, y, z = view(points).T
        known = {"x": x, "y": y, "z": z, **({"u": view(last)} if self.is_law else {"t": last})}
        returned = self.function(*(known[name] for name in self.by_position),
                                 **{name: known[name] for name in self.by_keyword})
        values = np.asarray(_unmasked(returned))
        if values.dtype.kind not in "fiub" or values.shape not in ((), x.shape):
            what = (f"an array of {values.dtype} with the shape {values.shape}" if values.ndim
                    else repr(returned))
            raise InputError(f"{self.key}: its function returns {what} for {len(x)} points; return "
                             "a number for each, or one for all")
        return frozen(np.broadcast_to(values, x.shape), float)


def _function_of(function: Callable[..., Any], key: str, is_law: bool) -> _Function:
    variables = "uxyz" if is_law else "xyzt"
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        parameters = []
    # A law's first parameter is the speed, whatever its name.
    by_position = ["u"] if is_law else []
    by_keyword: list[str] = []
    for parameter in parameters[is_law:]:
        if parameter.default is not parameter.empty or parameter.kind is parameter.VAR_KEYWORD:
            continue
        if parameter.name not in list(variables) or parameter.kind is parameter.VAR_POSITIONAL:
            raise InputError(f"{key}: its function has the parameter {parameter.name!r}; name each "
                             f"after one of {', '.join(variables)}, or give it a default")
        is_keyword = parameter.kind is parameter.KEYWORD_ONLY
        (by_keyword if is_keyword else by_position).append(parameter.name)
    if not by_position and not by_keyword:
        raise InputError(f"{key}: its function names no variable; write one like lambda x, y: ...")
    return _Function(function, key, is_law, by_position, by_keyword)


def _unmasked(values: Any) -> Any:
    """What is masked has no value, which the case then refuses."""
    return np.where(values.mask, np.nan, values) if hasattr(values, "filled") else values


def _digest(*arrays: NDArray[Any]) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(key: object) -> str:
    return str(key) if re.fullmatch(r"[\w-]+", str(key), re.A) else _quoted(str(key))


class Given:
    """Writes values as TOML, and keeps the arrays, functions and meshes among them.

    An array's name is a digest of its values, so a checkpoint knows when they have changed.
    """

    def __init__(self, earlier: "Given | None" = None) -> None:
        self._values: dict[str, Floats | _Function | Mesh] = {**earlier._values} if earlier else {}

    def bind(self, case: _core.Case, host: Host) -> _core.Case:
        """A copy of the case that has all these."""
        case = case.copy()
        for name, value in self._values.items():
            if isinstance(value, Mesh):
                give_mesh(case, name, value)
            elif not isinstance(value, _Function):
                case.give_values(name, value)
            elif value.is_law:
                case.give_law(name, host.lend(value))
            else:
                varies = "t" in value.by_position + value.by_keyword
                case.give_function(name, host.lend(value), varies)
        return case

    def override(self, value: Any, key: str) -> str:
        """As after --set, where text needs no quotes."""
        return value if isinstance(value, str) else self.toml(value, key)

    def pairs(self, table: Mapping[str, Any], key: str = "") -> list[str]:
        """A "key = value" for each item that is not None."""
        return [f"{toml_key(name)} = {self.toml(value, f'{key}.{name}'.lstrip('.'))}"
                for name, value in table.items() if value is not None]

    def toml(self, value: Any, key: str) -> str:
        word = re.sub(r"(\.\d+)+$", "", key).rpartition(".")[2].lower()
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral) and abs(int(value)) < 2**53:
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, (str, os.PathLike)):
            return _quoted(os.fspath(value))
        if isinstance(value, Mapping):
            return f"{{ {', '.join(self.pairs(value, key))} }}"
        if isinstance(value, Mesh):
            name = _quoted(self._name_mesh(value))
            return name if word == "given" else f"{{ given = {name} }}"
        if callable(value):
            given = f"{{ given = {_quoted(self._name_function(value, key, word))} }}"
            return f'{{ type = "formula", m = {given} }}' if word == "law" else given
        if hasattr(value, "__array__"):
            return self._array(np.asarray(_unmasked(value)), key, word)
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            return f"[{', '.join(self.toml(item, key) for item in value)}]"
        raise InputError(f"{key} is {value!r}; give a number, a text, a list, a dict, an array or "
                         "a function")

    def _array(self, array: NDArray[Any], key: str, word: str) -> str:
        if word not in _COEFFICIENTS or array.dtype.kind not in "fiub" or array.ndim == 0:
            return self.toml(array.tolist(), key)
        if array.ndim == 1:
            values = frozen(array, float)
            name = f"array {_digest(values)}"
            self._values[name] = values
            return f'{{ given = "{name}" }}'
        if word not in _TENSORS or array.shape in ((2, 2), (3, 3)):
            return self.toml(array.tolist(), key)
        if array.shape[1:] in ((2,), (3,)):
            return self.toml(list(array.T), key)
        if array.shape[1:] not in ((2, 2), (3, 3)):
            raise InputError(f"{key} has the shape {array.shape}; give a number, a diagonal or a "
                             "tensor for each cell, along the first axis")
        # A rotation leaves a tensor symmetric only to rounding.
        mirror = array.swapaxes(1, 2)
        if np.all(np.abs(array - mirror) <= 1e-12 * np.abs(array).max(axis=(1, 2), keepdims=True)):
            array = (array + mirror) / 2
        return self.toml([list(row) for row in array.transpose(1, 2, 0)], key)

    def _name_mesh(self, mesh: Mesh) -> str:
        names = np.array(list(mesh.groups), dtype=str)
        name = f"mesh {_digest(mesh.nodes, mesh.cells, mesh.regions, names, *mesh.groups.values())}"
        self._values[name] = mesh
        return name

    def _name_function(self, function: Callable[..., Any], key: str, word: str) -> str:
        new = _function_of(function, key, is_law=word in ("law", "m"))
        for name, old in self._values.items():
            if isinstance(old, _Function) and old.function is function and old.is_law == new.is_law:
                return name
        name = f"{getattr(function, '__name__', 'function')} {len(self._values) + 1}"
        self._values[name] = new
        return name
