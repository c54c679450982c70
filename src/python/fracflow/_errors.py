"""What goes wrong, and how the user hears of it."""
import inspect
import pickle
import warnings
from typing import Any


class InputError(ValueError):
    """Input that cannot be solved. The message is the program's.

    `file` and `line` give the place, or are "" and 0. `kind` is "invalid", "cannot_be_meshed" or
    "too_large".
    """

    __module__ = "fracflow"

    def __init__(self, message: str, file: str = "", line: int = 0, kind: str = "invalid") -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.kind = kind


class ConvergenceError(RuntimeError):
    """A run or a study did not converge. `result` has what it reached, and its report."""

    __module__ = "fracflow"

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        # A pool of workers must get the error, even if its result cannot leave the process.
        try:
            pickle.dumps(self.result)
        except (TypeError, AttributeError, pickle.PicklingError):
            return ConvergenceError, self.args
        return ConvergenceError, (*self.args, self.result)


class FracflowWarning(UserWarning):
    """The results may not be what you meant."""

    __module__ = "fracflow"


def warn(text: str) -> None:
    """Warns at the user's line, however deep in the package this is."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, FracflowWarning, stacklevel=level)
