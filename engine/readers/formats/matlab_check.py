"""Checks the layout of a MATLAB 5 file, after MathWorks' "MAT-File Format".

SciPy believes type codes and sizes: a damaged byte ends the process, and a false size fills the memory.
"""

import math
import struct
import zlib
from typing import IO

from hyperscope.engine.base.progress import Progress

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCTURE, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_LARGEST_VARIABLE = 2**31  # the format's own limit
_DEEPEST = 100  # cells within cells; SciPy recurses into them without a bound of its own


def check_layout(raw: IO[bytes], progress: Progress) -> None:
    """Raise ValueError or struct.error unless every variable holds what it claims."""
    total = raw.seek(0, 2)
    raw.seek(0)
    header = raw.read(128)
    if 0 in header[:4]:  # version 4, which SciPy reads in plain Python
        return
    order = "<" if header[126:] == b"IM" else ">"
    while tag := raw.read(8):
        progress(0.4 * raw.tell() / total)
        kind, size = struct.unpack(f"{order}2I", tag)
        if size > total - raw.tell():
            raise ValueError("a variable goes beyond the end of the file")
        data = raw.read(size)
        data = zlib.decompressobj().decompress(data, _LARGEST_VARIABLE) if kind == _COMPRESSED else tag + data
        _Variable(memoryview(data), order).matrix(depth=0)


class _Variable:
    def __init__(self, data: memoryview, order: str) -> None:
        self._data, self._order, self._position = data, order, 0

    def _two_numbers(self) -> tuple[int, int]:
        first, second = struct.unpack_from(f"{self._order}2I", self._data, self._position)
        self._position += 8
        return first, second

    def _element(self) -> memoryview:
        kind, size = self._two_numbers()
        start = self._position
        if kind >> 16:  # up to four bytes are kept in the tag itself
            kind, size, start = kind & 0xFFFF, kind >> 16, start - 4
        else:
            self._position += size + -size % 8
        if kind not in _DATA_TYPES or start + size > min(len(self._data), self._position):
            raise ValueError("a variable has an impossible type or size")
        return self._data[start : start + size]

    def _integers(self) -> tuple[int, ...]:
        data = self._element()
        return struct.unpack(f"{self._order}{len(data) // 4}i", data)

    def matrix(self, depth: int) -> None:
        kind, size = self._two_numbers()
        if kind != _MATRIX or depth > _DEEPEST:
            raise ValueError("a variable holds fewer values than it claims")
        if size == 0:
            return
        self._two_numbers()
        flags, _ = self._two_numbers()
        kind, is_complex = flags & 0xFF, bool(flags & 0x800)
        if kind == _OPAQUE:
            count, n_matrices, n_elements = 1, 1, 3
        else:
            shape = self._integers()
            if not 1 <= len(shape) <= 32 or min(shape) < 0:
                raise ValueError("a variable has an impossible shape")
            count = math.prod(shape)
            for _ in range(2 if kind == _OBJECT else 1):  # its name, and that of its class
                self._element()
            n_matrices = {_CELL: count, _FUNCTION: 1}.get(kind, 0)
            n_elements = (3 if kind == _SPARSE else 1) + is_complex if _TEXT <= kind < _FUNCTION else 0
            n_elements = 1 if kind == _TEXT else n_elements
            if kind in (_STRUCTURE, _OBJECT):
                (name_length,) = self._integers()
                n_matrices = count * (len(self._element()) // max(name_length, 1))
        if count > len(self._data) and kind != _SPARSE:
            raise ValueError(f"a variable claims {count:,} values that it does not hold")
        for _ in range(n_elements):
            self._element()
        for _ in range(n_matrices):
            self.matrix(depth + 1)
