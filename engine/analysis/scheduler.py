"""Running measurements on frames. The workers, the progress, the previews and the cache all live here."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from cachetools import LRUCache

from hyperscope.engine.analysis.attempts import attempt, attempt_all, prepare_child
from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.analysis.watcher import Watcher
from hyperscope.engine.base.crew import Crew, may_start_children
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.workers import core_count, in_parallel
from hyperscope.engine.data.observation import Observation, overlay
from hyperscope.engine.estimators.protocol import Measure, Outcome, Sketch, Step, Supervisor

SMALL_FRAME = 3000
"""With fewer points, threads spend longer handing Python's lock to each other than they save."""
LARGE_FRAME = 50_000
"""From this many points, a lone frame's scales are worth a thread each."""
POINTS_AT_ONCE = 8_000_000
"""In all the frames under way, which bounds the memory."""
LONG_JOB = 400_000
"""In points: about half a second's work, which is what a child process takes to start."""
BATCH = 60_000
"""In points: long enough to hide the handing over, and short enough to cancel."""
MOST_WORKERS = 8  # more would wait for the one process that hands out the frames

Group = tuple[int, ...]
"""One frame, or several that are laid over each other."""


class Cache:
    """Outcomes by their inputs, so that nothing ever needs invalidating. The capacity is in kilobytes."""

    def __init__(self, capacity: int = 300_000) -> None:
        self._entries = LRUCache[Hashable, Any](capacity, lambda outcome: min(_kilobytes(outcome), capacity))
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """None if it is not known."""
        with self._lock:
            return self._entries.get(key)

    def put(self, key: Hashable, outcome: object) -> None:
        with self._lock:
            self._entries[key] = outcome


def _kilobytes(outcome: object) -> int:
    parts = (outcome, *getattr(outcome, "__dict__", {}).values())
    return 1 + sum(getattr(part, "nbytes", 0) for part in parts) // 1000


@dataclass(eq=False)
class Scheduler:
    selection: Selection
    watcher: Watcher
    cache: Cache
    fingerprints: dict[int, Hashable] = field(default_factory=dict)
    _most_points: int = 0
    _crew: Crew | None = None
    _hiring: threading.Lock = field(default_factory=threading.Lock)
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    def each(
        self, measure: Measure[Outcome], groups: Sequence[Group], stage: str, sketch: Sketch | None = None
    ) -> list[Outcome]:
        if len(groups) == 1:
            attempts = iter([self._alone(measure, groups[0], stage, sketch)])
        else:
            attempts = self._together(measure, groups, len(groups), max(map(len, groups)))
        outcomes = []
        for _, outcome in attempts:
            if isinstance(outcome, InputError):
                raise outcome
            outcomes.append(outcome)
            self.watcher.progress(stage, len(outcomes) / len(groups) if stage else None)
        return outcomes

    def stream(
        self, measure: Measure[Outcome], indices: list[int], stage: str, sketch: Sketch | None
    ) -> Iterator[tuple[int, Outcome | InputError]]:
        """A movie's first pass, led by the frame on screen. A frame that fails does not stop the others."""
        order = ((index,) for index in self._visible_first(indices))
        (index,), outcome = self._alone(measure, next(order), stage, sketch)
        yield index, outcome
        for done, ((index,), outcome) in enumerate(self._together(measure, order, len(indices) - 1), 2):
            self.watcher.progress("Measuring the frames", done / len(indices))
            yield index, outcome

    def _alone(
        self, measure: Measure[Outcome], group: Group, stage: str, sketch: Sketch | None
    ) -> tuple[Group, Outcome | InputError]:
        """One measurement with every core, whose steps are shown as they arrive."""
        self.watcher.progress(stage, 0 if stage else None)

        def compute(seen: list[Observation]) -> list[Outcome | InputError]:
            return [attempt(measure, seen[0], _LiveSupervisor(self, group, seen[0], stage, sketch))]

        return self._through_cache(measure, [group], compute)[0]

    def _together(
        self, measure: Measure[Outcome], groups: Iterable[Group], count: int, frames_each: int = 1
    ) -> Iterator[tuple[Group, Outcome | InputError]]:
        """In order. A long movie of small frames goes in batches to processes, and all else to threads."""
        points = max(self._most_points * frames_each, 1)
        threads = max(1, min(core_count(), MOST_WORKERS, POINTS_AT_ONCE // (points * frames_each)))
        is_detecting = self.selection.data.pictures is not None  # which frees Python's lock
        is_long = count * max(points, SMALL_FRAME) >= LONG_JOB and points < 4 * LARGE_FRAME
        has_crew = is_long and threads > 1 and not is_detecting and may_start_children()
        size = max(1, BATCH // max(points, SMALL_FRAME)) if has_crew else 1

        def compute(seen: list[Observation]) -> list[Outcome | InputError]:
            if not has_crew:
                return attempt_all(measure, seen, self.watcher.checkpoint)
            with self._hiring:
                self._crew = crew = self._crew or Crew(threads, prepare_child)
            return crew.run(attempt_all, measure, seen, progress=self.watcher.checkpoint)

        waiting = iter(groups)
        batches = iter(lambda: list(islice(waiting, size)), [])
        most = threads if has_crew or is_detecting or points >= SMALL_FRAME else 1
        for outcomes in in_parallel(
            lambda batch: self._through_cache(measure, batch, compute), batches, most
        ):
            yield from outcomes

    def _through_cache(
        self,
        measure: Measure[Outcome],
        groups: list[Group],
        compute: Callable[[list[Observation]], list[Outcome | InputError]],
    ) -> list[tuple[Group, Outcome | InputError]]:
        outcomes: dict[Group, Outcome | InputError] = {}
        missing: dict[Group, Observation] = {}
        self.watcher.checkpoint()  # or the frames that wait in line would still be detected
        for group in groups:
            try:
                seen = {index: self._observe(index) for index in group if index not in self.fingerprints}
                outcomes[group] = self.cache.get(self._key(measure, group))
                if outcomes[group] is None:
                    missing[group] = overlay([seen.get(i) or self.selection.observe(i) for i in group])
            except InputError as error:
                outcomes[group] = InputError(error.message, *error.choices)  # its traceback holds the frame
        for group, outcome in zip(missing, compute(list(missing.values())) if missing else (), strict=True):
            if isinstance(outcome, InputError):
                place = self.selection.data.name + f", frame {group[0]}" * (len(self.selection.data) > 1)
                outcomes[group] = InputError(f"{place}: {outcome.message}", *outcome.choices)
            else:
                outcomes[group] = outcome
                self.cache.put(self._key(measure, group), outcome)
        return [(group, outcomes[group]) for group in groups]

    def _observe(self, index: int) -> Observation:
        observation = self.selection.observe(index)
        self.fingerprints[index] = observation.fingerprint()
        self._most_points = max(self._most_points, observation.bulk)
        return observation

    def _key(self, measure: object, group: Group) -> Hashable:
        return measure, *(self.fingerprints[index] for index in group)

    def _visible_first(self, indices: Iterable[int]) -> Iterator[int]:
        """In order, except that the frame on screen goes ahead whenever it changes."""
        waiting = set(indices)
        for index in indices:
            for wanted in (self.watcher.visible_frame(), index):
                if wanted in waiting:
                    waiting.remove(wanted)
                    yield wanted

    def keep(self, key: Hashable, make: Callable[[], Outcome]) -> Outcome:
        """Only the latest is kept, and only for this analysis."""
        if key not in self._kept:
            self._kept = {key: make()}
        kept: Outcome = self._kept[key]
        return kept


@dataclass(frozen=True)
class _LiveSupervisor(Supervisor):
    scheduler: Scheduler
    group: Group
    observation: Observation
    stage: str
    sketch: Sketch | None

    def map(self, work: Callable[[Step], Outcome], steps: Sequence[Step]) -> list[Outcome]:
        watcher, outcomes = self.scheduler.watcher, []
        for outcome in in_parallel(work, steps, 4 if self.observation.bulk >= LARGE_FRAME else 1):
            outcomes.append(outcome)
            watcher.progress(self.stage, len(outcomes) / len(steps))
            if self.sketch is not None and watcher.wants_previews:
                watcher.preview(self.sketch(self.observation, outcomes))
        return outcomes

    def checkpoint(self, fraction: float = 0) -> None:
        self.scheduler.watcher.checkpoint()

    def reuse(self, name: Hashable, make: Callable[[], Outcome]) -> Outcome:
        return self.scheduler.keep((self.group, name), make)
