"""A case from its start to its end."""
from collections.abc import Callable
from typing import Literal

from . import _core
from ._case import Case, CaseLike, Settings, core_case
from ._errors import InputError
from ._jobs import Host, PathLike, Progress
from ._results import RunResult, checked, recorded
from ._solution import Solution

_STARTS = ("fresh", "overwrite", "resume")


def run(case: CaseLike, set: Settings | None = None, *, out: PathLike | None = None,
        start: Literal["fresh", "overwrite", "resume"] = "fresh",
        observer: Callable[[Solution], object] | None = None, record: bool = True,
        check: bool = True, threads: int = 0, cache: PathLike | None = None,
        progress: Progress = False) -> RunResult:
    """Meshes and solves a case.

    Args:
        case: A TOML file, a dict with the same keys, or a `Case`.
        set: Values to change, by dotted keys: {"fracture.fault.aperture": "0.4 mm"}.
        out: A folder for all the files that the program writes. Without it none is left.
        start: What to do about an unfinished run in `out`, as with --overwrite and --resume.
        observer: Gets the solution of each step and output time, and may keep it.
        record: False, without `out`, saves the time for the report, `tables` and `summary`.
        check: False makes a failure to converge a warning, and returns what was reached.
        threads: By default one for each core. The results do not depend on it.
        cache: A folder that keeps factorisations and bases for later runs.
        progress: True prints how far it has come; a function gets those lines.

    Raises:
        InputError: With the program's message.
        ConvergenceError: Unless `check` is off.
    """
    if start not in _STARTS:
        raise InputError(f"start is {start!r}; give one of {', '.join(_STARTS)}")
    if start == "resume" and out is None:
        raise InputError("a run can be resumed only from a folder; give it out")
    case = Case(case, set)
    if out is None and record:
        case = case.set({"output.fields": False})
    host = Host(threads, cache, progress)
    core = core_case(case, host)

    def pass_on(fields: _core.Solution) -> None:
        if observer is not None:
            observer(Solution(fields))

    observe = None if observer is None else host.lend(pass_on)
    outcome = recorded(host, out, record, lambda folder: _core.run(
        core, folder, start, observe, host.core))
    return checked(RunResult(*outcome), check)
