"""Each part of the validation, as a Markdown table. `effort` multiplies the number of runs."""

import itertools
import math

import numpy as np

from tests.validation import models
from tests.validation.movies import KINDS
from tests.validation.trials import PLACE_CODES, clean_runs, defect_runs, floor_runs, movie_runs
from tests.validation.windows import IN_WINDOWS

RIGHT = {900: 0.70, 2_500: 0.85, 6_400: 0.92}
"""The targets for the share of right verdicts."""
RUNS = {900: 30, 2_500: 20, 6_400: 20, 40_000: 2}
SUMMARY = (
    "patterns",
    "models",
    "right verdict",
    "wrong verdict",
    "worst model",
    "RMSE of α",
    "over one power law's: all; α > 0",
    "holds α",
    "holds S(0)",
)
ALARMS = {
    "`void`, `gradient` or `window`": PLACE_CODES,
    "`poor_fit`": ("poor_fit",),
    "`anisotropy`": ("anisotropy",),
}


def verdicts(effort):
    groups = {
        (f"{name}, {n:,}", RIGHT.get(n, 0)): [clean_runs(p, n, 2, _runs(count, effort)) for p in processes]
        for name, processes in (("design", models.DESIGN), ("held out", models.HELD_OUT))
        for n, count in RUNS.items()
    }
    every = [tally for tallies in groups.values() for tally in tallies if tally.results]
    rates = [
        f"{name} {_pooled(every, lambda t, c=codes: t.raised(*c)):.1%}" for name, codes in ALARMS.items()
    ]
    floors = _pooled([t for t in every if t.truth], lambda tally: tally.raised("floor"))
    runs = sum(len(tally.results) for tally in every)
    alarms = f"False alarms in these {runs:,} runs: {', '.join(rates)}, and `floor` {floors:.1%} where α > 0."
    return f"{_summaries(groups)}\n\n{alarms}"


def other_cases(effort):
    portable = [p for p in models.ORDINARY + models.HYPERUNIFORM if not p.planar]
    cases = {
        "1D, 2,000": ([*portable, models.SINE], 2_000, 1, 7),
        "3D, 8,000": (portable, 8_000, 3, 4),
        "other windows, 6,400": (IN_WINDOWS, 6_400, 2, 4),
    }
    groups = {
        (name, 0): [clean_runs(process, n, d, _runs(count, effort)) for process in processes]
        for name, (processes, n, d, count) in cases.items()
    }
    zoo = [clean_runs(process, 6_400, 2, _runs(10, effort), compare=True) for process in models.ZOO]
    tiled, centred = np.mean([(t.rmse(), t.rmse(results=t.centred)) for t in zoo], axis=0)
    comparison = (
        f"On the paper's kinds of model at 6,400 points, the RMSE is {tiled:.2f}, against {centred:.2f} for the "
        "centred method on the paper's range."
    )
    return f"{_summaries(groups)}\n\n{comparison}"


def floors(effort):
    rows, bases = [], (models.LATTICE, models.MATCHED, models.lattice(1.5, 0.35), models.CRYSTAL)
    for n, count in ((900, 5), (2_500, 4), (6_400, 4), (40_000, 1)):
        tallies = [
            floor_runs(p, share, n, _runs(count, effort)) for p in bases for share in (0.01, 0.02, 0.05)
        ]
        above = [(t.truth, result.above_floor) for t in tallies for result in t.results]
        rows.append(
            [
                f"{n:,}",
                f"{_pooled(tallies, lambda t: t.called('not hyperuniform')):.0%}",
                f"{_pooled(tallies, lambda t: t.called('hyperuniform')):.0%}",
                _share(_pooled(tallies, lambda t: t.floor_coverage()), 0.9, 1),
                _share(np.mean([bool(b and b.low <= truth <= b.high) for truth, b in above]), 0.9, 1),
                f"±{np.mean([b.high - b.low for _, b in above if b]) / 2:.2f}",
                _share(_pooled(tallies, lambda t: t.coverage(t.cured)), 0.9, 1),
                f"±{np.mean([np.ptp(r.interval) for t in tallies for r in t.cured if r.above_floor]) / 2:.2f}",
            ]
        )
    header = ("points", "floor found", "called hyperuniform", "holds S(0)", "holds α above it", "width")
    return _table((*header, "share known: holds α", "width"), rows)


def defects(effort):
    bases = models.LATTICE, models.MATCHED, models.CRYSTAL
    rows = [
        [
            tallies[0].name,
            _share(_pooled(tallies, lambda tally: tally.covered_or_warned()), 0.9, 1),
            f"{_pooled(tallies, lambda tally: tally.named()):.0%}",
            _share(_pooled(tallies, lambda tally: tally.coverage(tally.cured)), 0.9, 1),
        ]
        for tallies in zip(*(defect_runs(base, _runs(5, effort)) for base in bases), strict=True)
    ]
    return _table(("defect", "holds 2, or warns", "named rightly", "holds 2 after the offered cure"), rows)


def staircases(effort):
    rows = []
    for ratio, n in itertools.product((4, 8), (2_500, 6_400, 40_000)):
        tally = clean_runs(models.staircase(ratio), n, 2, _runs(20, effort))
        shares = tally.raised("poor_fit"), tally.right_verdicts(), tally.wrong_verdicts(), tally.coverage()
        rows.append([str(ratio), f"{n:,}", *(f"{share:.0%}" for share in shares)])
    return _table(("a step spans", "points", "`poor_fit`", "right verdict", "wrong verdict", "holds 2"), rows)


def movies(effort):
    rows = []
    for kind, n_frames, count in (*((kind, 40, 3) for kind in KINDS), ("independent", 1_000, 1)):
        tallies = [movie_runs(kind, alpha, _runs(count, effort), n_frames) for alpha in (0, 1, 2)]
        results = [result for tally in tallies for result in tally.results]
        counts = (
            _pooled(tallies, rate) * len(results)
            for rate in (lambda t: t.right_verdicts(), lambda t: t.wrong_verdicts(), lambda t: t.coverage())
        )
        worth = np.median([result.effective_frames for result in results])
        rows.append(
            [f"{n_frames:,} {kind}", f"{worth:.1f}", str(len(results)), *(f"{n:.0f}" for n in counts)]
        )
    return _table(("frames", "worth", "movies", "right verdict", "wrong verdict", "holds α"), rows)


def _summaries(groups):
    """A row for each group of models, in which each model counts once. Then the models that are often wrong."""
    rows, misses = [], []
    for (name, target), drawn in groups.items():
        tallies = [tally for tally in drawn if tally.results]
        finite = [tally for tally in tallies if math.isfinite(tally.truth)]
        errors = np.array(
            [(t.rmse(), t.rmse(lambda result: result.estimate.shape.slope.value)) for t in finite]
        )
        positive = errors[[tally.truth > 0 for tally in finite]].mean(axis=0)
        wrong = np.array([tally.wrong_verdicts() for tally in tallies])
        rows.append(
            [
                name,
                str(len(tallies)),
                _share(np.mean([tally.right_verdicts() for tally in tallies]), target, 1),
                _share(wrong.mean(), 0, 0.02, 1),
                _share(wrong.max(), 0, 0.15),
                f"{errors[:, 0].mean():.2f}",
                f"{_ratio(*errors.mean(axis=0), 0.85)}; {_ratio(*positive, 1.15)}",
                _share(np.mean([tally.coverage() for tally in tallies]), 0.93, 1),
                _share(np.mean([tally.floor_coverage() for tally in tallies if not tally.truth]), 0.9, 1),
            ]
        )
        misses += [
            f"{tally.name} ({name}): {rate * len(tally.results):.0f} of {len(tally.results)}"
            for tally, rate in zip(tallies, wrong, strict=True)
            if rate > 0.15 + 1e-9
        ]
    return _table(SUMMARY, rows) + (f"\n\nWrong in over 15% of runs: {'; '.join(misses)}." if misses else "")


def _pooled(tallies, rate):
    return np.average([rate(tally) for tally in tallies], weights=[len(tally.results) for tally in tallies])


def _runs(usual, effort):
    return max(1, round(usual * effort))


def _share(value, lowest, highest, digits=0):
    """Bold where it misses its target."""
    text = f"{value:.{digits}%}"
    return text if lowest - 1e-9 <= value <= highest + 1e-9 else f"**{text}**"


def _ratio(ours, theirs, highest):
    return f"{ours / theirs:.2f}" if ours <= highest * theirs else f"**{ours / theirs:.2f}**"


def _table(header, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])
