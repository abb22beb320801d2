"""Every command and flag. They are a promise, like the Python interface."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence

from hyperscope.engine.base.version import VERSION
from hyperscope.engine.data.options import PLANES
from hyperscope.engine.estimators.table import ESTIMATORS

COMMANDS = {
    "analyze": "estimate the exponent of a pattern, a movie or a saved session",
    "inspect": "say what is read from the files",
    "show": "print a session's stored result, without computing",
    "batch": "analyse each FILE as a dataset of its own",
    "simulate": "write a pattern of known exponent",
    "selftest": "check this installation in the real window",
}


def parse(arguments: Sequence[str]) -> Namespace:
    """`command` is None for the window. A flag that was not given is None."""
    words = _with_negative_values_attached(arguments)
    if words and words[0] == "analyse":
        words[0] = "analyze"
    if not words or words[0] not in COMMANDS:
        return _window_parser().parse_args(words, Namespace(command=None))
    name = words[0]
    parser = ArgumentParser(f"hyperscope {name}", description=COMMANDS[name], allow_abbrev=False)
    _add_arguments(name, parser)
    return parser.parse_intermixed_args(words[1:], Namespace(command=name))


def _with_negative_values_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -40,40 of `--window -40,40` for a flag."""
    words: list[str] = []
    for word in arguments:
        if (
            words
            and words[-1] in ("--window", "--scale", "--crop", "--threshold")
            and re.match(r"-[\d.]", word)
        ):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _window_parser() -> ArgumentParser:
    commands = "".join(f"  {name:10}{purpose}\n" for name, purpose in COMMANDS.items())
    parser = ArgumentParser(
        "hyperscope",
        usage="hyperscope [FILE ...]\n       hyperscope COMMAND ...",
        description="Is this point pattern hyperuniform? Without a command, the window opens.",
        epilog=f"commands:\n{commands}\n`hyperscope COMMAND --help` lists a command's flags.",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="data or a session")
    parser.add_argument("--version", action="version", version=f"hyperscope {VERSION}")
    return parser


def _add_arguments(name: str, parser: ArgumentParser) -> None:
    add = parser.add_argument
    if name in ("analyze", "inspect", "batch"):
        add("files", nargs="+", metavar="FILE", help="a table, trajectory, image, video, folder or session")
        _add_reading(parser)
    if name in ("analyze", "batch"):
        _add_settings(parser)
    if name in ("analyze", "inspect", "show"):
        add("--json", action="store_true", help="print one JSON object")
    if name == "analyze":
        add("--save", metavar="SESSION.h5", help="write a session")
        add("--report", metavar="REPORT.pdf", help="write a report")
    elif name == "show":
        add("session", metavar="SESSION.h5")
    elif name == "batch":
        add("--out", required=True, metavar="FOLDER", help="for the sessions and summary.csv")
        add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    elif name == "simulate":
        add("model", metavar="MODEL", help="such as poisson, ginibre or lattice-1; a wrong name lists all")
        add("--points", type=int, required=True, metavar="N", help="the mean number of points")
        add("--seed", type=int, default=0, metavar="S")
        add("--dimension", type=int, choices=(1, 2, 3))
        add("--out", required=True, metavar="FILE", help="a .txt, .csv or .npy file")
    elif name == "selftest":
        add("file", nargs="?", metavar="FILE", help="by default, a built-in example")
        add("--screenshot", metavar="PNG", help="write a picture of the window")
    if name in ("analyze", "simulate"):
        add("--force", action="store_true", help="replace an existing output, but never an input")


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--table", metavar="NAME", help="a sheet, variable or HDF5 path, or a session's sample from 1")
    add("--columns", type=_names, metavar="X,Y[,Z]", help="by name, or by number from 1")
    add("--frame-column", metavar="C", help='by name or number; "none" pools all rows')
    add("--where", action="append", metavar="FILTER", help='keep rows such as "mass>100"; may be repeated')
    add("--unit", help="the unit of length, after scaling")
    add("--scale", type=_numbers, metavar="S[,S,S]", help="a factor for the coordinates, or a pixel's size")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--diameter", type=float, metavar="PIXELS", help="of the particles in images")
    add("--crop", type=_numbers, metavar="X0,X1,Y0,Y1", help="the part of an image to use, in pixels")
    add("--channel", type=_channel, metavar="C", help='of an image: from 0, by name, or "all" as types')
    add("--series", metavar="S", help="of a microscope's file: by name, or by number from 1")
    add("--planes", choices=PLANES, help="whether a stack's planes are a volume's depth, or frames")
    add("--field", action="store_true", help="analyse the pixels themselves, and look for no particles")
    add(
        "--threshold",
        type=_level,
        metavar="LEVEL",
        help="a field of two phases, split at this grey level or auto",
    )
    add("--flat-field", metavar="IMAGE", help="divide a field by this image of the light alone")


def _add_settings(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("analysis (automatic unless given)").add_argument
    add("--method", choices=tuple(ESTIMATORS))
    add("--j-min", type=float, metavar="J", help="where the fit starts")
    add("--j-max", type=float, metavar="J", help="where the fit ends")
    add("--window", type=_bounds, metavar="X0,X1,Y0,Y1", help="a box, with two bounds per axis")
    add("--periodic", action="store_true", help="the box is periodic")
    add("--mask", metavar="FILE", help="the window is where this image is not zero, or this ROI or polygon")
    add("--outline-scale", type=float, metavar="S", help="the size of that ROI's pixel, in the points' unit")
    add("--weights", metavar="COLUMN", help='weight points by a column, or by "size"')
    add("--medium", action="store_true", default=None, help="analyse the medium that the particles cover")
    add("--types", type=_names, metavar="A[,B]", help="use only these particle types")
    add("--frames", type=_frames, metavar="FIRST:LAST[:STRIDE]", help="from 0, and including LAST")
    add("--confidence", type=float, metavar="LEVEL", help="0.95 by default")
    add(
        "--error-share",
        type=float,
        metavar="SHARE",
        help="of points known to be missed or false, such as 0.02",
    )
    add("--n-scales", type=int, metavar="N")
    add("--i-max", type=int, metavar="N", help="tapers have Hermite degrees below this")
    add("--seed", type=int, metavar="S", help="for the centred interval's random draws")


def _level(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"cannot read {text!r}. Give a grey level, or auto.") from None


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _channel(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in text.split(","))
    except ValueError:
        raise ArgumentTypeError(f"cannot read {text!r}. Give numbers with commas between them.") from None


def _bounds(text: str) -> tuple[float, ...]:
    if len(numbers := _numbers(text)) not in (2, 4, 6):
        raise ArgumentTypeError("give a lower and an upper bound for each axis, such as -40,40,-40,40.")
    return numbers


def _frames(text: str) -> tuple[int, int | None, int]:
    if re.fullmatch(r"[0-9]{1,9}", text):
        return int(text), int(text), 1
    if not (match := re.fullmatch(r"([0-9]{0,9}):([0-9]{0,9})(?::([0-9]{0,9}))?", text)):
        raise ArgumentTypeError(f"cannot read {text!r}. Give frames such as 5, 0:99, 10: or ::5.")
    return int(match[1] or 0), int(match[2]) if match[2] else None, int(match[3] or 1)
