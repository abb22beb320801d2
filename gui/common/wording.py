"""The window's wording of the engine's choices."""

from hyperscope.engine.base.choices import LEFT_OUT, Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.pictures.opening import SET_VOXEL

_CONTROLS = {
    "crop": "the Window menu",
    "field": "“Grey field” or “Two phases” above the picture",
    "medium": "“Covered medium” above the picture",
    "flat_field": "“Flat field” above the picture",
    "channel": "“Channel” in Settings",
    "planes": "“Planes” in Settings",
    "series": "“Series” in Settings",
    "table": "“Sheet or variable”",
    "columns": "the columns for x, y and z",
    "frame_column": "“Frame column”",
    "where": "“Row filter”",
    "scale": "“scale ×”",
    "unit": "“Unit”",
    "decimal": "“Decimal mark”",
    "mask": "Window → Use an outline from a file",
    "error_share": "“Missed or false” in Settings",
    "window": "the Window menu",
    "periodic": "“Periodic” in the Window menu",
}


def as_control(choice: Choice) -> str:
    if choice == SET_VOXEL:
        return "use “Slices apart” in Settings"
    control = _CONTROLS.get(choice.name, f"“{choice.name.replace('_', ' ').capitalize()}”")
    if choice.value == LEFT_OUT:
        return f"clear {control}"
    return f"use {control}" if choice.value is None else f"set {control} to “{choice.value}”"


def explained(error: InputError) -> str:
    """`str(error)` would word its cures as Python's keywords."""
    return error.worded(as_control)
