"""“Copy as Python”: a script that gives a sample's result again through the public interface."""

import base64
import os
import textwrap
import zlib
from typing import Any

import numpy as np

from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.analysis.story import is_from_earlier_estimator
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import is_network_path
from hyperscope.engine.base.version import VERSION
from hyperscope.engine.data.options import given
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.session.session import Sample
from hyperscope.engine.windows import Ball, Box, Cell, Mask, Polygon, Punctured, Window

_SAME_NAME = (
    *("method", "j_min", "j_max", "n_scales", "i_max", "weights", "confidence", "seed", "types"),
    *("merge_duplicates", "error_share", "medium"),
)
_UNPACK = '''import base64
import zlib

import numpy as np

import hyperscope as hs


def unpack(shape, text):
    """The pixels of a mask."""
    bits = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8)
    return np.unpackbits(bits, count=np.prod(shape)).reshape(shape)

'''


def python_script(sample: Sample, session_path: str | None = None, number: int = 1) -> str:
    """Data that the files alone do not give is read from the saved session, as its sample `number` from 1."""
    settings, defaults = sample.settings, Settings()
    window, masked = settings.window, settings.masked
    if isinstance(window, Punctured):
        masked, window = (*window.holes, *masked), window.outer
    arguments = ["data"]
    if window is not None:
        arguments.append(f"window={_window(window)}")
    if masked:
        arguments.append("masked=[\n" + "".join(f"        {_window(place)},\n" for place in masked) + "    ]")
    arguments += [
        f"{name}={_literal(getattr(settings, name))}"
        for name in _SAME_NAME
        if name == "method" or getattr(settings, name) != getattr(defaults, name)
    ]
    arguments += _frames(settings, len(sample.data))
    lines = [
        f"# Written by Hyperscope {VERSION}.",
        _UNPACK if any(isinstance(each, Mask) for each in (window, *masked)) else "import hyperscope as hs\n",
        _call("data = hs.read", _source(sample.data, session_path, number)),
        _call("result = hs.estimate", arguments),
        "print(result.alpha, result.interval, result.verdict)",
    ]
    if sample.result is not None and is_from_earlier_estimator(sample.result):
        lines.append(f'print("The session holds {sample.result.alpha:.2f}, from an earlier estimator.")')
    elif sample.result is not None:
        lines += [
            f"if abs(result.alpha - {_literal(sample.result.alpha)}) > 1e-6:",
            '    print("This is not the result that was copied: the data or the program has changed.")',
        ]
    return "\n".join(lines) + "\n"


def _source(data: Dataset, session_path: str | None, number: int) -> list[str]:
    frames = data.detected
    needed = (*data.paths, *filter(None, [data.options.flat_field]))
    has_files = data.paths and all(is_network_path(path) or os.path.isfile(path) for path in needed)
    if not has_files or (frames is not None and (any(frames.edits.values()) or data.read_by != VERSION)):
        if session_path is None:
            raise InputError(
                f"No file gives the points of {data.name} as they are now. Save the session first, so that the "
                "script can read them from there."
            )
        return [_literal(os.path.abspath(session_path)), f"table={_literal(str(number))}"]
    files = "[\n" + "".join(f"        {_literal(path)},\n" for path in data.paths) + "    ]"
    arguments = [files if len(data.paths) > 1 else _literal(data.paths[0])]
    options, fields = dict(vars(data.options)), data.fields
    if fields is not None:
        options |= {"field": True, "threshold": fields.threshold}
    arguments += [f"{name}={_literal(value)}" for name, value in given(options).items()]
    if chosen := {name: value for name, value in vars(data.requested).items() if value is not None}:
        arguments.append(f"detection={_literal(chosen)}")
    return arguments


def _frames(settings: Settings, n_frames: int) -> list[str]:
    used = settings.frames_in_use(n_frames)
    if len(used) == n_frames or not used:
        return [] if used else ["frames=[]"]
    span = range(used[0], used[-1] + 1, settings.stride)
    skipped = sorted(set(span) - set(used))
    return [f"frames=[i for i in {span} if i not in {skipped}]" if skipped else f"frames={span}"]


def _window(window: Window) -> str:
    if isinstance(window, Mask):
        packed = base64.b64encode(zlib.compress(np.packbits(window.pixels).tobytes())).decode()
        text = "".join(f'\n        "{line}"' for line in textwrap.wrap(packed, 100))
        return f"hs.Mask(unpack({window.pixels.shape},{text}), {window.lower}, {window.upper})"
    if not isinstance(window, Box | Ball | Cell | Polygon):
        raise InputError(f"A script cannot describe the {window.describe()}. Use a simpler window.")
    return f"hs.{window!r}"  # their fields are their arguments


def _literal(value: Any) -> str:
    """Python's own quoting, in ASCII, so that no name can become code in any encoding."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return ascii(value.item() if isinstance(value, np.generic) else value)


def _call(function: str, arguments: list[str]) -> str:
    if len(line := f"{function}({', '.join(arguments)})") <= 100 and "\n" not in line:
        return line
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
