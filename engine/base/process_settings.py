"""Settings of the whole process that let the engine spread its own work over the cores."""

import ctypes
import os
import platform
import sys

_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def prepare_process() -> None:
    """For the application and its workers only: a script that imports the library keeps its own choice."""
    _use_one_blas_thread()
    _reuse_freed_memory()


def _reuse_freed_memory() -> None:
    """glibc would hand each large array back to the system, and the threads would queue for fresh pages."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        mmap_threshold, top_pad, trim_threshold, libc = -3, -2, -1, ctypes.CDLL(None)
        libc.mallopt(mmap_threshold, 32 << 20)
        libc.mallopt(trim_threshold, 64 << 20)
        libc.mallopt(top_pad, 64 << 20)  # or a thread's second heap is made and dropped for every frame


def _use_one_blas_thread() -> None:
    from threadpoolctl import threadpool_limits

    os.environ.update(dict.fromkeys(_VARIABLES, "1"))  # for SciPy's copy and for children, which load later
    threadpool_limits(1, user_api="blas")  # for NumPy's, which is loaded already
