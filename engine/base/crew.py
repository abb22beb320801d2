"""This process and some children share a long job. Threads alone would queue for Python's lock."""

import multiprocessing
import queue
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from hyperscope.engine.base.child_process import Outcome, dismiss_later, run_apart
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress


class Crew:
    """Each call takes the first free seat: this process's, or a child's once that has started.

    The outcome is the same in either, and what a child fails to finish is done here.
    """

    def __init__(self, size: int, warm_up: Callable[[Progress], object]) -> None:
        self._seats: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._seats.put(False)
        weakref.finalize(self, dismiss_later).atexit = False
        for _ in range(size - 1):
            threading.Thread(target=self._hire, args=(warm_up,), daemon=True).start()

    def run(self, work: Callable[..., Outcome], *arguments: object, progress: Progress) -> Outcome:
        """`work(*arguments, progress)`, which must be pure and must not raise InputError."""
        is_child = self._seats.get()
        try:
            if is_child:
                with suppress(InputError, OSError):
                    return run_apart("", work, *arguments, progress=progress)
            return work(*arguments, progress)
        finally:
            self._seats.put(is_child)

    def _hire(self, warm_up: Callable[[Progress], object]) -> None:
        with suppress(InputError, OSError):
            run_apart("", warm_up)
            self._seats.put(True)


def may_start_children() -> bool:
    """Not in a worker of a batch, whose siblings have the other cores, nor in a program that embeds Python."""
    is_python = hasattr(sys, "frozen") or Path(sys.executable or "").name.lower().startswith("python")
    return is_python and multiprocessing.parent_process() is None
