"""What the button on a warning does."""

from hyperscope.engine.data.notice import Cure, Notice
from hyperscope.engine.estimators.table import TILED
from hyperscope.engine.session import Sample
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.sample_edits import can_crop

CURES: dict[Cure, str] = {
    "mask": "Mask it",
    "use_window": "Use that window",
    "merge_duplicates": "Merge them",
    "use_tiled": "Use the tiled method",
    "reset_range": "Reset the range",
    "exclude_odd_frames": "Exclude them",
    "use_frames": "Use the steady part",
    "check_detection": "Check detection",
    "choose_columns": "Import choices…",
}


def cure_text(notice: Notice, sample: Sample) -> str:
    """The button's words, or none if this user could do nothing with it."""
    data = sample.data
    if notice.cure == "check_detection" and data.pictures is None:
        return "Show my image…" if data.dimension == 2 and sample.backdrop is None else ""
    if notice.cure == "check_detection" and data.pictures is not None and not data.pictures.are_open:
        return "Find the images…"
    if notice.code == "gradient" and notice.cure is None:
        return "Crop the image" if can_crop(sample) else "Draw a window"
    return CURES[notice.cure] if notice.cure else ""


def choose_method(document: Document, method: str) -> None:
    """The fit range and tapers belong to a method, so they return to automatic."""
    if document.sample is not None and document.sample.settings.method != method:
        document.edit_settings("method", method=method, j_min=None, j_max=None, n_scales=None, i_max=None)


def cure_by_settings(document: Document, notice: Notice) -> None:
    """The cures that only change a setting."""
    if (sample := document.sample) is None or sample.result is None:
        return
    settings = sample.settings
    match notice.cure:
        case "mask":
            document.edit_settings("mask", masked=(*settings.masked, *notice.places))
        case "merge_duplicates":
            document.edit_settings("merging of repeats", merge_duplicates=True)
        case "use_tiled":
            choose_method(document, TILED.name)
        case "reset_range":
            document.edit_settings("fit range", j_min=None, j_max=None)
        case "use_frames" if notice.frames:
            document.edit_settings(
                "choice of frames", first_frame=notice.frames[0], last_frame=notice.frames[-1]
            )
        case "exclude_odd_frames":
            excluded = {*settings.excluded_frames, *(index for index, _ in sample.result.frames.flags)}
            document.edit_settings("choice of frames", excluded_frames=tuple(sorted(excluded)))
