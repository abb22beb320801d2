"""Runs a function in a child process: a native reader, whose crash then costs only one file, or a share of a movie.

`multiprocessing` would run a user's script a second time, and refuses to start within a Dask worker.
"""

import atexit
import json
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Progress, unwatched

Outcome = TypeVar("Outcome")
FROZEN_WORD = "serve-parent"
"""The argument with which an installed program calls `serve` instead of starting."""
_PATIENCE = 300
"""Seconds without a report, after which a reader is taken to be in an endless loop."""
# The child finds the modules where its parent does, and skips the package's slow top-level imports.
_START = f"""
import json, sys, types
package = sys.modules["hyperscope"] = types.ModuleType("hyperscope")
sys.path[:], package.__path__ = json.loads(sys.argv[1])
from {__name__} import serve
serve()
"""


class ChildProcess:
    """One child, started when first needed and again after a failure. Threads take turns.

    A function that runs there may keep its file open between calls, as in an `lru_cache`.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def run(
        self,
        source: str,
        function: Callable[..., Outcome],
        *arguments: object,
        progress: Progress = unwatched,
    ) -> Outcome:
        """`function(*arguments, progress)`, which must be defined at the top of a module.

        Paths must be absolute. Whatever goes wrong there is an InputError that names `source`.
        """
        request = pickle.dumps((function, arguments))
        with self._lock:
            try:
                self._send(request)
                kind, answer = self._wait(progress)
            except BaseException:  # also when cancelled
                self.close()
                raise
            if kind == "done":
                outcome: Outcome = answer
                return outcome
            self.close()  # its memory may be spoilt
        if kind == "refused":
            raise answer
        raise InputError(
            f"{source} is damaged or cut off, or of another kind ({answer}). Copy or export it again."
        )

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None and child.stdin is not None:
            child.kill()
            with suppress(OSError):
                child.stdin.close()
            child.wait()

    __del__ = close

    def _send(self, request: bytes) -> None:
        if self._child is None or self._child.poll() is not None:
            self.close()
            self._child, self._answers = _start(), queue.SimpleQueue()
            threading.Thread(target=_listen, args=(self._child.stdout, self._answers), daemon=True).start()
        assert self._child.stdin is not None
        with suppress(OSError):  # the listener reports a child that has died
            self._child.stdin.write(request)
            self._child.stdin.flush()

    def _wait(self, progress: Progress) -> tuple[str, Any]:
        fraction, heard = 0.0, time.monotonic()
        while time.monotonic() - heard < _PATIENCE:
            progress(fraction)
            with suppress(queue.Empty):
                kind, answer = self._answers.get(timeout=0.05)
                if kind != "progress":
                    return kind, answer
                fraction, heard = answer, time.monotonic()
        return "failed", "its reader did not answer"


_IDLE: dict[int, list[ChildProcess]] = {}
"""By process id, since a forked process must not speak to its parent's children."""
atexit.register(_IDLE.clear)


def run_apart(
    source: str, function: Callable[..., Outcome], *arguments: object, progress: Progress = unwatched
) -> Outcome:
    """`ChildProcess.run` for a function that keeps nothing open. A folder of files needs only one start."""
    idle = _IDLE.setdefault(os.getpid(), [])
    try:
        process = idle.pop()
    except IndexError:
        process = ChildProcess()
    outcome = process.run(source, function, *arguments, progress=progress)
    idle.append(process)
    return outcome


def dismiss_later(seconds: float = 60) -> None:
    """End all but one of the children that are idle by then, since each holds its libraries in memory."""
    timer = threading.Timer(seconds, _IDLE.get(os.getpid(), []).__delitem__, [slice(1, None)])
    timer.daemon = True
    timer.start()


def _start() -> "subprocess.Popen[bytes]":
    places = [list(map(os.path.abspath, paths)) for paths in (sys.path, sys.modules["hyperscope"].__path__)]
    return subprocess.Popen(
        [
            sys.executable,
            *([FROZEN_WORD] if hasattr(sys, "frozen") else ["-P", "-c", _START, json.dumps(places)]),
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        cwd=sys.prefix,  # Windows cannot rename a folder that a process is in
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _listen(pipe: IO[bytes], answers: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with pipe:
        try:
            while True:
                answers.put(pickle.load(pipe))  # written by `serve`, never taken from a file
        except MemoryError as error:
            answers.put(("refused", error))
        except Exception:
            answers.put(("failed", "its reader crashed"))


def serve() -> None:
    """The child's side. It ends when its parent does, even within a call."""
    requests: queue.SimpleQueue[tuple[Callable[..., object], tuple[object, ...]]] = queue.SimpleQueue()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):  # what a library prints must not get among the answers
        os.dup2(nowhere, stream)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(3)  # no dialog about a crash
    elif sys.platform == "linux":
        import resource

        # A size that a damaged file claims must fail here, before the system ends some other process.
        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        with suppress(ValueError):  # a lower limit is set already
            resource.setrlimit(resource.RLIMIT_DATA, (half, half))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def answer(kind: str, content: object) -> None:
        pickle.dump((kind, content), outgoing, protocol=5)
        outgoing.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = requests.get()
        try:
            answer("done", function(*arguments, lambda fraction: answer("progress", fraction)))
        except InputError as error:
            answer("refused", error)
        except BaseException as error:  # Rust's panics and chemfiles' errors are no Exception
            answer("failed", str(error)[:200] or type(error).__name__)
