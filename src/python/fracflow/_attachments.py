"""Python's values as a case takes them: TOML, and by name what TOML cannot hold."""
import datetime
import hashlib
import json
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._functions import Caller, Function, function_of, unmasked
from ._jobs import Host
from ._mesh import Mesh, give_mesh
from ._table import Floats, frozen, in_seconds

# Under these keys an array has a value for each cell. Elsewhere it is a list.
_TENSORS = ("conductivity", "permeability")
_COEFFICIENTS = (
    *_TENSORS, "normal_conductivity", "normal_permeability", "transmissivity", "exchange",
    "aperture", "storage", "porosity", "source", "initial", "retardation", "thermal_conductivity",
    "heat_capacity", "beta", "inertial_coefficient", "omega", "c", "r")


def digest_of(*arrays: NDArray[Any]) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(key: object) -> str:
    return str(key) if re.fullmatch(r"[\w-]+", str(key), re.A) else _quoted(str(key))


def names_in(toml: str) -> list[str]:
    """Those of the attachments that it takes."""
    return re.findall(r'given = "(.*?)"', toml, re.I)


class Attachments:
    """Writes values as TOML, and keeps the arrays, functions and meshes among them.

    An array's name is a digest of its values, so a checkpoint knows when they have changed.
    """

    def __init__(self, *earlier: "Attachments") -> None:
        self._values: dict[str, Floats | Function | Mesh] = {
            name: value for each in earlier for name, value in each._values.items()}
        # Of the functions that were ever named, so that no name comes twice.
        self._count: int = max((each._count for each in earlier), default=0)

    @staticmethod
    def of_arrays(arrays: Mapping[str, list[float]]) -> "Attachments":
        attachments = Attachments()
        attachments._values = {name: frozen(values, float) for name, values in arrays.items()}
        return attachments

    def arrays(self) -> dict[str, list[float]]:
        return {name: value.tolist() for name, value in self._values.items()
                if isinstance(value, np.ndarray)}

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def keep_those_in(self, toml: Callable[[], str]) -> None:
        """Lets go of the ones that were overridden."""
        if self._values:
            used = set(names_in(toml()))
            self._values = {name: value for name, value in self._values.items() if name in used}

    def attach_to(self, case: _core.Case, host: Host, remember: bool) -> None:
        """Their functions are called through `host`. See `Caller` for `remember`."""
        for name, value in self._values.items():
            if isinstance(value, Mesh):
                give_mesh(case, name, value)
            elif not isinstance(value, Function):
                case.give_values(name, value)
            else:
                caller = host.callers.setdefault(name, Caller(value, remember))
                if value.is_law:
                    case.give_law(name, host.lend(caller))
                else:
                    case.give_function(name, host.lend(caller), "t" in value.variables)

    def override(self, value: Any, key: str) -> str:
        """As after --set, where text needs no quotes."""
        return value if isinstance(value, str) else self.toml(value, key)

    def pairs(self, table: Mapping[str, Any], key: str = "") -> list[str]:
        """A "key = value" for each item that is not None."""
        return [f"{toml_key(name)} = {self.toml(value, f'{key}.{name}'.lstrip('.'))}"
                for name, value in table.items() if value is not None]

    def toml(self, value: Any, key: str) -> str:
        word = re.sub(r"(\.\d+)+$", "", key).rpartition(".")[2].lower()
        if word == "start" and isinstance(value, (datetime.datetime, np.datetime64)):
            value = str(value)
        value = in_seconds(value, key)
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral) and abs(int(value)) < 2**53:
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, (str, os.PathLike)):
            return _quoted(os.fspath(value))
        if isinstance(value, Mesh):
            return (_quoted(self._name_mesh(value)) if word == "given"
                    else self.toml({"given": value}, key))
        if isinstance(value, Mapping):
            if word == "observed" and "time" in value:
                raise InputError("observed has a time; a case takes readings from a file, so give "
                                 "this entry to fit, as its argument observed")
            if isinstance(mesh := value.get("given"), Mesh):
                value = {"thickness": mesh.thickness, **value}
            return f"{{ {', '.join(self.pairs(value, key))} }}"
        if callable(value):
            given = f"{{ given = {_quoted(self._name_function(value, key, word))} }}"
            return f'{{ type = "formula", m = {given} }}' if word == "law" else given
        if hasattr(value, "__array__"):
            return self._array(np.asarray(unmasked(value)), key, word)
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            return f"[{', '.join(self.toml(item, key) for item in value)}]"
        raise InputError(f"{key} is {value!r}; give a number, a text, a list, a dict, an array or "
                         "a function")

    def _array(self, array: NDArray[Any], key: str, word: str) -> str:
        if word == "where":
            raise InputError(f"{key} is an array; give a formula, or let the coefficients' own "
                             "arrays tell the places apart")
        if array.dtype.names:
            # Its tolist would count a duration in nanoseconds.
            return self.toml([list(record) for record in np.atleast_1d(array)], key)
        if word not in _COEFFICIENTS or array.dtype.kind not in "fiub" or array.ndim == 0:
            return self.toml(array.tolist(), key)
        if array.ndim == 1:
            values = frozen(array, float)
            name = f"array {digest_of(values)}"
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
        parts: list[NDArray[Any]] = [mesh.nodes, mesh.cells, mesh.regions, *mesh.groups.values()]
        name = f"mesh {digest_of(names, *parts)}"
        self._values[name] = mesh
        return name

    def _name_function(self, function: Callable[..., Any], key: str, word: str) -> str:
        self._count += 1
        title = re.sub(r"[^\w<>]", "_", getattr(function, "__name__", "function"), flags=re.A)
        name = f"{title} {self._count}"
        self._values[name] = function_of(function, key, is_law=word in ("law", "m"))
        return name
