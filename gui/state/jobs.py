"""Work off the GUI thread. A worker touches no Qt object: a timer collects what it leaves in its `Job`."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Cancelled
from hyperscope.gui.common.wording import explained

Outcome = TypeVar("Outcome")
BETWEEN_PREVIEWS = 0.05
"""In seconds. Drawing one takes about a quarter of that from the work itself."""
LATE, STUCK = 0.015, 0.15
"""Seconds since the GUI thread last looked at a job. Between the two it is drawing, and the worker waits.

Painting asks for Python's lock hundreds of times, and takes several times as long beside a busy worker.
"""


class Job:
    """The worker's side: it reports here, and is stopped by `Cancelled` from `progress`."""

    def __init__(self, stage: str) -> None:
        self.stage = stage
        self.fraction: float | None = None
        self.previews: deque[object] = deque(maxlen=1)
        self.stop = threading.Event()
        self.seen_at = time.monotonic()

    def progress(self, fraction: float | None) -> None:
        while LATE < time.monotonic() - self.seen_at < STUCK and not self.stop.is_set():
            time.sleep(0.002)
        if self.stop.is_set():
            raise Cancelled
        if fraction is not None:
            self.fraction = fraction


@dataclass(frozen=True)
class _Ticket:
    job: Job
    future: Future[Any]
    done: Callable[[Any], object]
    failed: Callable[[InputError], object]


class Runner(QObject):
    """One worker thread. A new job supersedes the last, whose outcome is then never delivered.

    With `queued`, jobs wait their turn instead: a save must not be lost to the next one.
    """

    refused = Signal(str)
    """The message of an InputError that the caller did not handle."""
    previewed = Signal(object)
    interrupted = Signal()
    activity = Signal()

    def __init__(self, parent: QObject, queued: bool = False) -> None:
        super().__init__(parent)
        self._queued = queued
        self._thread = ThreadPoolExecutor(1, "hyperscope-job")
        self._tickets: deque[_Ticket] = deque()
        self._end: Future[None] | None = None
        """Once closed: done when the thread has nothing left to do."""
        self._next_preview = 0.0
        self._timer = QTimer(self, interval=5)
        self._timer.timeout.connect(self._collect)

    @property
    def job(self) -> Job | None:
        return self._tickets[0].job if self._tickets else None

    def start(
        self,
        stage: str,
        work: Callable[[Job], Outcome],
        done: Callable[[Outcome], object],
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        """Run `work`, then call `done` or `failed` on the GUI thread. An empty `stage` hides it from the user."""
        if self._end is not None:
            return
        if not self._queued:
            self.cancel()
        job = Job(stage)
        report = failed or (lambda error: self.refused.emit(explained(error)))
        self._tickets.append(_Ticket(job, self._thread.submit(work, job), done, report))
        self._timer.start()

    def cancel(self) -> None:
        while self._tickets:
            ticket = self._tickets.pop()
            ticket.job.stop.set()
            ticket.future.cancel()

    def interrupt(self) -> None:
        """The user's Cancel. Unlike a superseded job, this one's owner is told."""
        self.cancel()
        self.interrupted.emit()

    def close(self) -> None:
        """Cancel, and accept no more work. `join` then waits for the thread."""
        self.cancel()
        self._end = self._end or self._thread.submit(lambda: None)
        self._timer.stop()

    def join(self, seconds: float | None = None) -> bool:
        """Whether the thread ended in time."""
        has_ended = self._end is not None and bool(wait([self._end], seconds).done)
        self._thread.shutdown(wait=has_ended)
        return has_ended

    def _collect(self) -> None:
        if not self._tickets:
            self._timer.stop()
            self.activity.emit()
            return
        ticket = self._tickets[0]
        ticket.job.seen_at = time.monotonic()
        if not ticket.future.done():
            if ticket.job.previews and time.monotonic() >= self._next_preview:
                self._next_preview = time.monotonic() + BETWEEN_PREVIEWS
                self.previewed.emit(ticket.job.previews.pop())
            self.activity.emit()
            return
        self._tickets.popleft()
        error = ticket.future.exception()
        if error is None:
            ticket.done(ticket.future.result())
        elif isinstance(error, InputError):
            ticket.failed(error)
        elif isinstance(error, MemoryError):
            ticket.failed(
                InputError("The computer ran out of memory. Close other programs, or use less data.")
            )
        else:
            ticket.failed(UnexpectedError("An unexpected error stopped this step. Your work is unchanged."))
            raise error


class UnexpectedError(InputError):
    """Tells a job's caller that it failed; the exception itself goes to the crash dialog."""
