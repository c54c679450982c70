"""Runs the library beside the interpreter.

The library works on threads of its own, without the GIL. The thread that called it waits, and so
stays free for Ctrl-C. It also makes every call of the user's functions, which the library's threads
post to it. So those functions run one at a time, with the locks, the contexts and the debugger of
their caller, and no thread of the library ever waits for anything but that one.
"""
import atexit
import os
import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from . import _core
from ._errors import warn

P = ParamSpec("P")
T = TypeVar("T")
PathLike = str | os.PathLike[str]
Progress = bool | Callable[[str], object]

# In seconds. A signal that another thread has caught does not wake one that waits.
_GLANCE = 0.05


class _Mailbox:
    """Takes calls from the library's threads to the caller's, during one job."""

    def __init__(self) -> None:
        self.calls: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        # Why no more calls are made.
        self.refusal = ""
        self.finished = threading.Event()

    def post(self, call: Callable[[], T]) -> T:
        reply: queue.SimpleQueue[T] = queue.SimpleQueue()
        self.calls.put(lambda: reply.put(call()))
        while not self.refusal:
            try:
                return reply.get(timeout=_GLANCE)
            except queue.Empty:
                pass
        raise RuntimeError(self.refusal)

    def serve(self) -> None:
        while not self.finished.is_set():
            try:
                call = self.calls.get(timeout=_GLANCE)
            except queue.Empty:
                continue
            call()

    def wait(self) -> None:
        while not self.finished.wait(_GLANCE):
            pass


class Host:
    """What a run, a study or a simulation needs of Python. It does one job at a time."""

    def __init__(self, threads: int = 0, cache: PathLike | None = None,
                 progress: Progress = False) -> None:
        # The library's functions hold this list. Were it self, the cycle could not be collected.
        self._mailbox = [_Mailbox()]
        self._mailbox[0].finished.set()
        # By the names of the user's functions.
        self.callers: dict[str, Callable[..., Any]] = {}
        self.notes: list[dict[str, Any]] = []
        self.core = _core.Context(threads, os.fsencode(cache or ""), self._shown(progress))

    def lend(self, function: Callable[P, T]) -> Callable[P, T]:
        """The same function, for the library's threads to call."""
        mailbox = self._mailbox

        def lent(*args: P.args, **kwargs: P.kwargs) -> T:
            return mailbox[0].post(lambda: function(*args, **kwargs))

        return lent

    def do(self, work: Callable[[], T]) -> T:
        """Does `work` on another thread, and passes on the warnings that it leaves.

        Ctrl-C, or an exception in a function that was lent, stops the work and is raised once that
        has ended. A second Ctrl-C leaves it to end in the background.
        """
        mailbox = _Mailbox()
        results: list[T] = []
        faults: list[BaseException] = []

        def job() -> None:
            try:
                results.append(work())
            except BaseException as fault:
                faults.append(fault)
            finally:
                _end(mailbox)

        worker = threading.Thread(target=job, name="fracflow", daemon=True)
        try:
            self._begin(mailbox)
            worker.start()
            mailbox.serve()
        except BaseException as fault:
            _stop(mailbox, f"{type(fault).__name__} in Python: {fault}")
            if worker.ident is None:
                _end(mailbox)
            mailbox.wait()
            raise
        if mailbox.refusal:
            raise SystemExit  # It ends a daemon thread in silence.
        for note in self.core.take_notes():
            self.notes.append(note)
            if note["warns"]:
                warn(note["text"])
        if faults:
            raise faults.pop()
        return results.pop()

    def _begin(self, mailbox: _Mailbox) -> None:
        with _lock:
            if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
                raise SystemExit
            if not self._mailbox[0].finished.is_set():
                raise RuntimeError("the simulation is still at work; use it from one thread at a "
                                   "time, and not from its own laws and coefficients")
            self.core.renew()
            self._mailbox[0] = mailbox
            _running[mailbox] = self.core

    def _shown(self, progress: Progress) -> Callable[[str, bool, bool], None] | None:
        if not progress:
            return None
        show = self.lend(progress if callable(progress) else _print)
        last = time.monotonic()

        def sometimes(text: str, is_milestone: bool, is_within_step: bool) -> None:
            nonlocal last
            # Lines from within a step are so many that they would crowd out the steps' own.
            if is_milestone or time.monotonic() - last > (3 if is_within_step else 0.5):
                show(text)
                last = time.monotonic()

        return sometimes


_lock = threading.Lock()
_running: dict[_Mailbox, _core.Context] = {}
_exiting = threading.Event()


def _print(text: str) -> None:
    print(text, file=sys.stderr)


def _stop(mailbox: _Mailbox, reason: str) -> None:
    if host := _running.get(mailbox):
        host.stop()
    mailbox.refusal = reason


def _end(mailbox: _Mailbox) -> None:
    _running.pop(mailbox, None)
    mailbox.finished.set()
    mailbox.calls.put(lambda: None)


@atexit.register
def _stop_all() -> None:
    """The jobs of daemon threads must not outlive the interpreter that they call."""
    with _lock:
        _exiting.set()
        mailboxes = list(_running)
    for mailbox in mailboxes:
        _stop(mailbox, "Python is exiting")
    for mailbox in mailboxes:
        mailbox.wait()


os.register_at_fork(after_in_child=_running.clear)
