"""What the names of columns mean, in the programs that labs use."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

_METRIC = r"[nµumck]?m|microns?|(?:micro|nano|milli)?met(?:er|re)s?|å|angstroms?|inch(?:es)?"
_PIXELS = r"px|pix|pixels?|voxels?"
_UNIT = rf"(?:{_METRIC}|{_PIXELS}|slices?|s|sec)"
_SPELLINGS = {
    "px": _PIXELS,
    "Å": "angstroms?",
    "nm": "nanomet...?",
    "µm": "um|microns?|micromet...?",
    "mm": "millimet...?",
    "m": "met...?",
}

PLACE = r"(position|pos|centroid|cent(er|re)|coord(inate)?s?|location|loc)"
WHOLE_SLIDE = rf"(global|slide){PLACE}?@|{PLACE}?@(global|slide)"
"""Positions on the whole slide, beside those within each field of view: CosMx, MERSCOPE."""
# The name with its axis letter replaced by "@", most trusted first.
_POSITIONS = (
    r"@",
    r"position@",  # TrackMate, Imaris
    r".*locationcenter@",  # CellProfiler
    rf"{PLACE}@|@{PLACE}",  # QuPath
    rf"(cell|nucleus|spot|point|particle|object){PLACE}?@|.*(centroid|cent(er|re))@|@c|c@",
    r"@m",  # ImageJ's centre of mass
    r"vertex@|@vertex",
    WHOLE_SLIDE,
)
LONGITUDE, LATITUDE = (
    rf"(decimal|gps|location|geo|wgs84)?({word})(dd|deg(rees?)?|wgs84)?"
    for word in ("longitude|long?|lng", "latitude|lat")
)
FILE_CHANNEL, FILE_SLICE = FROM_FILE_NAMES = "file channel", "file slice"
"""The columns that are added for what the names of files say."""

DEPTH = rf"{PLACE}?z|z{PLACE}|depth"
"""What may be the third axis, although it is not named as x and y are."""

FRAME = (
    r"(metadata)?(n?frames?|time(point|index|step|frame)|step|snapshot)(number|num|no|nr|index|idx|ix|id)?"
    r"|.*imagenumber|frm?"
)
TIME = r"(metadata)?(t|time)|time(ms|min|h|hours?|seconds)|positiont|times?tamp|birth"
SLICE = r"z?(slice|plane)(number|no|index)?"
IMAGE = (
    r"(original)?(image|img|file|movie|video)(name|id|index)?"
    r"|filenumber|stack|fov|field|well|sample|series|replicate"
)
CHANNEL = r"filechannel|(ch|chan|channel|colou?r)(number|no|index|id|name)?"
TYPE = r"(cell|particle|atom)?(type|class(ification)?)(id)?|species|element|phenotype|marks?|group|label"
TRACK = r"particle|track(id)?|trajectory"
IDENTIFIER = rf"|(spot|cell|object|point|original)?(id|index|idx|number)|n|no|nr|label|unnamed\d+|{TRACK}"
SIZES = {
    "radius": r"radius|radii|rad|r",
    "diameter": r"(equivalent|equiv|areashapeequivalent)?diam(eter)?(area)?",
    "area": r"(areashape|cell|nucleus)?area",
    "volume": r"(areashape|cell|nucleus)?vol(ume)?",
}
WEIGHT = "|".join([*SIZES.values(), r".*(mass|intensity|intden|weight|charge|size|photons?).*|mean|signal|q"])
MEASUREMENT = rf"{WEIGHT}|min|max|std.*|median|angle|perim.*|width|height|length|.*(err(or)?|speed)"


def tidy_unit(text: str) -> str | None:
    """A unit without its brackets; the usual ones in one spelling whatever their letter case."""
    unit = text.strip(" ()[]")
    folded = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "µ")
    if re.fullmatch(rf"{_UNIT}(\^?[23])?", folded):
        return folded.replace("å", "Å")
    return unit[:30] if unit.strip("-–") else None


def is_unit(text: str) -> bool:
    return re.fullmatch(rf"{_UNIT}(\^?[23])?", (tidy_unit(text) or "").lower()) is not None


def plain_unit(unit: str | None) -> str:
    """One spelling of a length, without its power."""
    base = re.sub(r"\^?[23]$", "", unit or "")
    return next((plain for plain, spellings in _SPELLINGS.items() if re.fullmatch(spellings, base)), base)


def same_length_unit(first: str | None, second: str | None) -> bool:
    return plain_unit(first) == plain_unit(second)


@lru_cache(maxsize=4096)
def parse_name(name: str) -> tuple[str, str | None]:
    """The name's letters and digits in lower case, and the unit that it ends with."""
    plain = unicodedata.normalize("NFKC", name[:200])  # East Asian keyboards give wide brackets
    stem, unit = plain.strip().rstrip("."), None  # R writes "x (µm)" as "x..µm."
    bracketed = re.fullmatch(r"(.+?)[\[(](?![xyzXYZ\d]+[\])])([^\])]+)[\])]", stem)
    trailing = re.fullmatch(r"(.+)[ _/.]([^ _/.]+)", stem) or re.fullmatch(r"(?i)([xyz])(\w\w+)", stem)
    if bracketed:
        stem, unit = bracketed[1], tidy_unit(bracketed[2])
    elif trailing and is_unit(trailing[2]):
        stem, unit = trailing[1], tidy_unit(trailing[2])
    return re.sub(r"[\W_]", "", stem.casefold().replace("%", "percent")), unit


def means(name: str, role: str) -> bool:
    return re.fullmatch(role, parse_name(name)[0]) is not None


def position_sets(names: Sequence[str]) -> list[tuple[int, ...]]:
    """The best-named x, y(, z) columns: several sets if they are named equally well."""
    found: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, name in enumerate(names):
        stem = re.sub("(?<=.)([xyz])(position)$", r"\2\1", parse_name(name)[0])  # inForm's "Cell X Position"
        if re.match("[xyz]", stem):
            found["@" + stem[1:]][stem[0]].append(index)
        if len(stem) > 1 and stem[-1] in "xyz":
            found[stem[:-1] + "@"][stem[-1]].append(index)
        if inner := re.fullmatch("(.+)([xyz])(global|slide)", stem):
            found[f"{inner[1]}@{inner[3]}"][inner[2]].append(index)
    has_fields = any(means(name, "fov") for name in names)
    ranked: dict[tuple[int, int], list[tuple[int, ...]]] = defaultdict(list)
    for form, axes in found.items():
        rank = next((i for i, pattern in enumerate(_POSITIONS) if re.fullmatch(pattern, form)), None)
        rank = -1 if has_fields and re.fullmatch(WHOLE_SLIDE, form) else rank
        for order, (x, y) in enumerate(zip(axes["x"], axes["y"], strict=False)):
            if rank is not None:
                z = axes["z"][order : order + 1] or axes["z"][:1]
                ranked[rank, _unit_rank(parse_name(names[x])[1])].append((x, y, *z))
    return ranked[min(ranked)] if ranked else _array_axes(names) or _geographic_axes(names)


def _geographic_axes(names: Sequence[str]) -> list[tuple[int, ...]]:
    east, north = ([i for i, name in enumerate(names) if means(name, role)] for role in (LONGITUDE, LATITUDE))
    return list(zip(east, north, strict=False))


def _unit_rank(unit: str | None) -> int:
    if unit is None:
        return 1
    return 0 if re.fullmatch(_METRIC, unit.lower()) else 2 if is_unit(unit) else 3


def _array_axes(names: Sequence[str]) -> list[tuple[int, ...]]:
    """Image programs in Python count axes from 0 and end with x. MATLAB counts from 1 and starts with x."""
    index = {parse_name(name)[0]: i for i, name in reversed(list(enumerate(names)))}
    for stem in ("axis", "centroid", "centroidweighted", "weightedcentroid"):
        axes = tuple(index[f"{stem}{n}"] for n in range(6) if f"{stem}{n}" in index)
        if len(axes) >= 2:
            return [axes[::-1] if f"{stem}0" in index else axes]
    for column, row in (("col", "row"), ("column", "row"), ("cols", "rows"), ("centroidcol", "centroidrow")):
        if column in index and row in index:
            return [(index[column], index[row], *([index["z"]] if "z" in index else []))]
    return []
