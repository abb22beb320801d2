"""What is analysed of a frame: which points or pixels, in which window and with which weights."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hyperscope.engine.analysis.settings import SIZE, Settings
from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.choices import LEFT_OUT, Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.observation import Observation, ObservedPoints, observe, position_keys
from hyperscope.engine.data.pattern import RADIUS, Pattern
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_arrays import default_window
from hyperscope.engine.estimators.table import TILED
from hyperscope.engine.fields.covering import covered_medium, fully_covered
from hyperscope.engine.fields.light import light_degree
from hyperscope.engine.fields.observed import ObservedField
from hyperscope.engine.fields.pixel_grid import PixelGrid
from hyperscope.engine.readers.errors import listed
from hyperscope.engine.windows import Ball, Punctured, Window, cut_out

LIT_FRAMES = 8
"""Uneven light is looked for in the mean of so many frames, where it stands out more than in one."""


@dataclass(frozen=True, eq=False)
class Selection:
    data: Dataset
    settings: Settings

    @cached_property
    def window(self) -> Window:
        """With the masked places cut out, and in an image also its lettering, where nothing was searched for."""
        chosen, own = self.settings.window, self.data.window
        if chosen is not None and isinstance(own, Punctured):
            chosen = cut_out(chosen, own.holes)
        return self._usable(chosen or default_window(self.data))

    def window_of(self, pattern: Pattern) -> Window:
        if pattern.window is None or self.settings.window is not None:
            return self.window
        return self._usable(pattern.window)

    def _usable(self, window: Window) -> Window:
        if self.data.fields is not None:
            window = self.data.fields.usable(window, self.data.requested.crop)
        elif self.settings.medium:
            window = fully_covered(window, self._largest_radius)
        return cut_out(window, self.settings.masked)

    @property
    def is_field(self) -> bool:
        return self.data.fields is not None or self.settings.medium

    def observe(self, index: int) -> Observation:
        if not self.is_field:
            return self.points(index)
        return replace(self.field(index), light_degree=self._light_degree)

    def as_recorded(self, index: int) -> Observation:
        """With any uneven light left in: the classical views have no way to leave out what its removal touches."""
        return self.field(index) if self.is_field else self.points(index)

    def check(self) -> None:
        """Raise InputError if a field has settings that are for points."""
        settings = self.settings
        for_points = {
            "method": settings.method != TILED.name or settings.both_methods,
            "weights": settings.weights is not None,
            "error_share": settings.error_share is not None,
            "merge_duplicates": settings.merge_duplicates,
            "types": settings.types is not None and self.data.fields is not None,
            "medium": settings.medium and self.data.fields is not None,
        }
        if self.is_field and (name := next((name for name, is_set in for_points.items() if is_set), None)):
            what = "The centred method" if name == "method" else f"The setting “{name}”"
            message = f"{what} is for points, and {self.data.name} is analysed as a field."
            raise InputError(message, Choice(name, "go on", LEFT_OUT))

    def absent_types(self) -> Iterator[Notice]:
        """A warning if a chosen type is in no frame, as after a slip of the pen. An error if all are."""
        if not (chosen := self.settings.types):
            return
        if (found := self.data.detected) is None:
            lists = [frame.types for frame in self.data.frames if frame.types is not None]
        else:  # its channels, which need no detection
            names = [found.pictures.channel_name(each.channel_number or 0) for each in found.all_settings]
            lists = [np.array(names)] * bool(found.further)
        if lists and (absent := [name for name in chosen if not any(name in types for types in lists)]):
            known = listed(np.unique(max(lists, key=len)).tolist())
            message = f"{self.data.name} has no type {listed(absent)}. It has {known}."
            if len(absent) == len(chosen):
                raise InputError(f"{message} Choose among those.")
            yield Notice("unused", message)

    def field(self, index: int) -> ObservedField:
        """As it was recorded. Of points, the medium that they cover."""
        if self.data.fields is not None:
            return self.data.fields.observe(index, self.window)
        pattern = self.data.frames[index]
        chosen = self._chosen(pattern)
        return covered_medium(pattern.points[chosen], self._radii(pattern)[chosen], self.window_of(pattern))

    def floor_from_errors(self) -> float:
        """What missed and false particles add to a medium's spectral density: their share of ρ⟨v²⟩."""
        if not (self.settings.medium and self.data.error_share):
            return 0.0
        pattern, d = self.data.frames[self.settings.frames_in_use(len(self.data))[0]], self.data.dimension
        chosen = self._chosen(pattern)
        radii = self._radii(pattern)[chosen][self.window.contains(pattern.points[chosen])]
        volumes = Ball([0] * d, 1).volume * radii**d
        return self.data.error_share * float(volumes @ volumes) / self.window.volume

    @cached_property
    def _light_degree(self) -> int:
        if self.window.periodic:
            return 0
        indices, totals = self.settings.frames_in_use(len(self.data)), dict[PixelGrid, Floats]()
        has_two_phases = False
        for index in indices[:: 1 + len(indices) // (LIT_FRAMES + 1)]:
            with suppress(InputError):
                seen = self.field(index)
                totals[seen.grid] = totals.get(seen.grid, 0) + seen.fluctuation.values
                has_two_phases |= seen.fluctuation.staircase is not None
        return next((light_degree(total, grid, has_two_phases) for grid, total in totals.items()), 0)

    @cached_property
    def _largest_radius(self) -> float:
        pattern = next((frame for frame in self.data.frames if len(frame.points)), self.data.frames[0])
        return float(self._radii(pattern).max(initial=0))

    def _radii(self, pattern: Pattern) -> Floats:
        radii = pattern.columns.get(RADIUS, np.full(len(pattern.points), np.nan))
        if not ((radii > 0) & np.isfinite(radii)).all():
            message = (
                f"{self.data.name} does not give every particle a radius above zero, so it covers no medium."
            )
            raise InputError(message, Choice("medium", "analyse the centres", LEFT_OUT))
        return radii

    def _chosen(self, pattern: Pattern) -> Bools | slice:
        if self.settings.types is None or not len(pattern.points):
            return slice(None)
        if pattern.types is None:
            raise InputError(f"{self.data.name} has no particle types to choose from. Analyse all points.")
        return np.isin(pattern.types, self.settings.types)

    def points(self, index: int) -> ObservedPoints:
        """None, in a field."""
        pattern, settings = self.data.frames[index], self.settings
        chosen, weights = self._chosen(pattern), self._weights(pattern)
        points, weights = pattern.points[chosen], None if weights is None else weights[chosen]
        if weights is not None and len(weights) and not (np.isfinite(weights).all() and weights.any()):
            raise InputError(
                f"{self.data.name}, frame {index}: the weights ({settings.weights}) are missing or infinite for "
                "some points, or all zero. Choose other weights, or filter those rows out."
            )
        observation = observe(points, self.window_of(pattern), weights)
        if settings.merge_duplicates and len(observation.points):
            first = np.sort(np.unique(position_keys(observation), return_index=True)[1])
            weights = None if observation.weights is None else observation.weights[first]
            merged = observe(observation.points[first], observation.window, weights)
            return replace(merged, n_merged=observation.count - merged.count)
        return observation

    def _weights(self, pattern: Pattern) -> Floats | None:
        name = self.settings.weights
        if name is None or not len(pattern.points):
            return None
        if name == SIZE and RADIUS in pattern.columns:
            return np.asarray(pattern.columns[RADIUS] ** self.data.dimension, dtype=float)
        if name not in pattern.columns:
            choices = ", ".join(weight_choices(pattern)) or "none"
            raise InputError(
                f"{self.data.name} has no column {name!r} to weight by. Its choices are: {choices}."
            )
        return np.asarray(pattern.columns[name], dtype=float)


def weight_choices(pattern: Pattern) -> list[str]:
    return list(dict.fromkeys([*([SIZE] if RADIUS in pattern.columns else []), *pattern.columns]))
