"""The `hyperscope` command. Only here do the engine's commands and the window meet."""

import multiprocessing
import sys
from collections.abc import Sequence

from hyperscope.engine.base.child_process import FROZEN_WORD, serve
from hyperscope.engine.base.process_settings import prepare_process
from hyperscope.engine.commands.dispatch import dispatch


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()  # in an installed build, a batch worker starts here too
    if sys.argv[1:] == [FROZEN_WORD]:  # and so does a child process
        serve()
    prepare_process()
    return dispatch(sys.argv[1:] if arguments is None else arguments, _open_window, _selftest)


def _open_window(files: list[str]) -> int:
    from hyperscope.gui.application import run

    return run(files)


def _selftest(file: str | None, screenshot: str | None) -> int:
    from hyperscope.gui.selftest import run

    return run(file, screenshot)


if __name__ == "__main__":
    sys.exit(main())
