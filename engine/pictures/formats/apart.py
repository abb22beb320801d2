"""Pictures whose library runs in a child process, where a crash or an endless loop costs only that file."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from hyperscope.engine.base.child_process import run_apart
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.known_file import KnownFile
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.pictures.stack import Pixels, Stack, check_size

Opener = Callable[[Path, ReadOptions], AbstractContextManager[Stack]]
"""A top-level function. Its stack can be read while the context lasts."""
_IDLE_SECONDS = 2.0
"""A file stays open this long after a plane was read, since its index is slow to read and Windows locks it."""


def apart(opener: Opener) -> Callable[[Path, ReadOptions, Progress], Stack]:
    """The `open` of a format."""

    def open_stack(path: Path, options: ReadOptions, progress: Progress) -> Stack:
        request = opener, KnownFile.at(path), options
        stack = run_apart(str(path), _describe, *request, progress=progress)
        return replace(stack, read=lambda index: run_apart(f"{path}, plane {index},", _read, *request, index))

    return open_stack


class _OpenFile:
    """The one file that the child holds."""

    def __init__(self) -> None:
        self._lock, self._exit = threading.RLock(), ExitStack()
        self._request: tuple[object, ...] = ()
        self._timer = threading.Timer(0, self._close)
        self._stack: Stack

    def read(self, opener: Opener, file: KnownFile, options: ReadOptions, index: int) -> Pixels:
        with self._lock:
            self._timer.cancel()
            if self._request != (opener, file, options):
                self._close()
                self._stack = self._exit.enter_context(opener(file.path, options))
                self._request = opener, file, options
            plane = np.array(self._stack.read(index), order="C")  # a copy, which outlives a mapped file
            self._timer = threading.Timer(_IDLE_SECONDS, self._close)
            self._timer.start()
        return plane.astype(plane.dtype.newbyteorder("="), copy=False)

    def _close(self) -> None:
        with self._lock, suppress(Exception):
            self._request = ()
            self._exit.close()


_OPEN = _OpenFile()


def _describe(opener: Opener, file: KnownFile, options: ReadOptions, progress: Progress) -> Stack:
    with opener(file.path, options) as stack:
        if min(stack.length, stack.n_channels, stack.n_slices, *stack.shape) < 1:
            raise InputError(f"{file.path} holds no whole picture. Copy or export it again.")
        pixels = stack.shape[0] * stack.shape[1]
        check_size(file.path, max(pixels, pixels * stack.n_channels // 4), stack.length)
        if stack.read(0).dtype.kind not in "buif":
            raise InputError(f"{file.path} does not hold grey levels. Save its amplitude as an image.")
        return replace(stack, read=np.empty)  # a closure cannot be sent; the parent sets its own


def _read(opener: Opener, file: KnownFile, options: ReadOptions, index: int, progress: Progress) -> Pixels:
    try:
        return _OPEN.read(opener, file, options, index)
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(
            f"{file.path} cannot be opened: {error.strerror}. Check its name and drive."
        ) from None
