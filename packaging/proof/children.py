"""Watching an installed program's child processes from outside, since it carries on in silence if they fail."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from common import CACHE


@dataclass
class Work:
    """Seconds of CPU by process id."""

    parents: dict[str, float] = field(default_factory=dict)
    children: dict[str, float] = field(default_factory=dict)

    def look(self, is_windows: bool) -> None:
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):  # it has ended
                # By its root folder, since a process under Wine does not stay its parent's child.
                if not (process / "root").readlink().is_relative_to(CACHE):
                    continue
                program, _, arguments = (process / "cmdline").read_bytes().partition(b"\0")
                if program.endswith((b"hyperscope.exe", b"-window.exe") if is_windows else b"hyperscope"):
                    user, system = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
                    kind = self.children if arguments.startswith(b"serve-parent") else self.parents
                    kind[process.name] = (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


@contextmanager
def watching(system: str) -> Iterator[Work]:
    """The work that Hyperscope does meanwhile in the proof's "linux" or "windows" system."""
    work, done = Work(), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            work.look(system == "windows")

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield work
    finally:
        done.set()
        watcher.join()
