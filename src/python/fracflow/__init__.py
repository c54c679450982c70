"""Flow in fractured rock, with non-linear laws in the fractures.

A case is a TOML file or a dict with the same keys. Start at `run`:

    result = fracflow.run("well-test.toml", set={"fracture.fault.aperture": 1e-3})
    result.times, result.well_pressure["producer"], result.solution.pressure

`Simulation` steps a case, and `sweep`, `fit`, `upscale`, `sensitivity` and `gradient` study it.
"""
# NumPy must load its BLAS first. The system's has the same names, and conda's crashes on it.
import numpy as _numpy  # noqa: F401

from . import _core
from ._case import Case, FractureShape
from ._errors import ConvergenceError, FracflowWarning, InputError
from ._gradient import GradientResult, gradient
from ._mesh import Mesh
from ._results import RunResult, Step
from ._run import run
from ._simulation import Simulation
from ._solution import Solution
from ._studies import (FitResult, SensitivityResult, SweepResult, UpscaleResult, fit, sensitivity,
                       sweep, upscale)
from ._table import Table

__version__: str = _core.version
__all__ = [
    "Case", "ConvergenceError", "FitResult", "FracflowWarning", "FractureShape", "GradientResult",
    "InputError", "Mesh", "RunResult", "SensitivityResult", "Simulation", "Solution", "Step",
    "SweepResult", "Table", "UpscaleResult", "fit", "gradient", "run", "sensitivity", "sweep",
    "upscale",
]
