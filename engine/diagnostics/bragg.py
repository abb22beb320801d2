"""`bragg`: the sharp peaks of a crystal, which the power law does not describe."""

import numpy as np

from hyperscope.engine.base.notation import number
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.diagnostics.peaks import CRYSTAL_WAVENUMBER, peaks_in_patch
from hyperscope.engine.diagnostics.survey import Survey
from hyperscope.engine.estimators.tiled.range_fit import FEWEST_LEVELS


def check(survey: Survey) -> Notice | None:
    if survey.n_frames > 1 or (wavenumber := first_peak(survey)) is None:
        return None
    period = 2 * np.pi / wavenumber * survey.observation.spacing
    too_few = survey.n_clean_levels < FEWEST_LEVELS
    if too_few:
        effect = "They dominate every scale. Analyse a field of view that holds more periods."
    elif survey.n_clean_levels < survey.transform.n_levels:
        effect = "The tiled fit leaves out the scales that they touch, so α describes the disorder around it."
    else:
        effect = "They do not reach the tiled fit, so α describes the disorder around it."
    message = f"The pattern has Bragg peaks, from a crystal or grid of period {number(period)}. {effect}"
    return Notice("bragg", message, undermines=too_few)


def first_peak(survey: Survey) -> float | None:
    """The smallest wavenumber among the strong peaks."""
    density, tiling, observation = survey.transform.density, survey.transform.tiling, survey.observation
    found = [survey.peaks]
    # The tiles' grid may stop short of a crystal's peaks, or show only their faint aliases.
    if np.pi * np.min(density.shape / np.linalg.norm(density.edges, axis=1)) < CRYSTAL_WAVENUMBER:
        found.append(peaks_in_patch(observation, tiling.incentre, tiling.inradius))
    wavenumbers = np.concatenate([np.linalg.norm(peaks.wavevectors, axis=1) for peaks in found])
    strengths = np.concatenate([peaks.strength for peaks in found])
    return float(wavenumbers[strengths > strengths.max() / 4].min()) if len(strengths) else None
