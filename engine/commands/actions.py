"""What each command does. Each returns its exit status."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hyperscope.engine import simulate
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import replacing
from hyperscope.engine.base.workers import in_parallel
from hyperscope.engine.batch import SUMMARY, run_batch
from hyperscope.engine.batch.framing import analyse_framed
from hyperscope.engine.commands import choices, console
from hyperscope.engine.commands.outputs import check_outputs
from hyperscope.engine.commands.printing import print_results, warning_records
from hyperscope.engine.export.charts import inputs_of
from hyperscope.engine.session import Session, load, save
from hyperscope.engine.session.as_input import only_dataset, read_input


def _open(arguments: Namespace, watcher: console.ConsoleWatcher) -> Session:
    options, detection = choices.read_options(arguments), choices.detection(arguments)
    return read_input(arguments.files, options, detection, watcher.stage("Reading"))


def analyze(arguments: Namespace) -> int:
    watcher, framing = console.ConsoleWatcher(), choices.framing(arguments)
    outputs, inputs = (arguments.save, arguments.report), [*arguments.files, *filter(None, [arguments.mask])]
    check_outputs(outputs, inputs, arguments.force)
    session = _open(arguments, watcher)
    # Only now are the files in a folder, or behind a session, known.
    check_outputs(outputs, inputs_of(session.samples), arguments.force)
    samples = tuple(
        analyse_framed(
            replace(sample, settings=choices.settings(arguments, sample.settings)), framing, watcher
        )
        for sample in session.samples
    )
    session = replace(session, samples=samples)
    if arguments.save is not None:
        save(session, arguments.save, watcher.stage("Saving"))
    if arguments.report is not None:
        from hyperscope.engine.export.report import write_report

        write_report(samples, arguments.report, watcher.stage("Writing the report"))
    print_results(session, arguments.json)
    return 0


def show(arguments: Namespace) -> int:
    session = load(arguments.session, console.ConsoleWatcher().stage("Reading"))
    if all(sample.result is None for sample in session.samples):
        raise InputError(f"{arguments.session} holds no result. Compute one with `hyperscope analyze`.")
    print_results(session, arguments.json)
    return 0


def inspect(arguments: Namespace) -> int:
    watcher = console.ConsoleWatcher()
    data = only_dataset(_open(arguments, watcher), Path(arguments.files[0]))
    n_points, extents = 0, []
    for index, points in enumerate(in_parallel(lambda i: data.frames[i].points, range(len(data)))):
        watcher.progress("Reading the frames", index / len(data))
        n_points += len(points)
        if len(points):
            extents += [points.min(axis=0), points.max(axis=0)]
    lower, upper = (np.min(extents, axis=0), np.max(extents, axis=0)) if extents else (None, None)
    facts = {
        "dimension": data.dimension,
        "n_frames": len(extents) // 2,
        "n_points": n_points,
        "min": lower,
        "max": upper,
        "unit": data.unit,
        "window": data.window.describe() if data.window else None,
    }
    if (fields := data.fields) is not None:
        lower, upper = fields.box.bounds
        facts |= {"n_frames": len(data), "min": lower, "max": upper, "pixels": np.array(fields.shape[::-1])}
        facts |= {"field": data.options.field, "threshold": fields.threshold}
    console.warn(data.warnings)
    if arguments.json:
        console.say_json(facts | {"warnings": warning_records(data.warnings)})
    else:
        console.print_output(
            "\n".join([data.name, *(f"{name}: {_shown(value)}" for name, value in facts.items())])
        )
    return 0


def _shown(value: object) -> str:
    if isinstance(value, np.ndarray):
        return ", ".join(f"{number:.6g}" for number in value)
    return "none" if value is None else str(value)


def batch(arguments: Namespace) -> int:
    """A bad file stops nothing, so the status is 2 only if no file could be analysed."""
    rows = run_batch(
        arguments.files,
        arguments.out,
        choices.read_options(arguments),
        choices.detection(arguments),
        choices.settings(arguments, Settings()),
        console.ConsoleWatcher().stage("Analysing the files"),
        arguments.scheduler,
        choices.framing(arguments),
    )
    for row in rows:
        if row.error or row.warnings:
            console.tell(f"{row.file}: {row.error or f'warnings: {row.warnings}'}")
    n_good = sum(not row.error for row in rows)
    console.print_output(
        f"Analysed {n_good} of {len(rows)} files. The results are in {Path(arguments.out) / SUMMARY}"
    )
    return 0 if n_good else 2


def simulate_to_file(arguments: Namespace) -> int:
    suffix = Path(arguments.out).suffix.lower()
    if suffix not in (".txt", ".csv", ".npy"):
        raise InputError(f"{arguments.out} is not a format for points. End it in .txt, .csv or .npy.")
    check_outputs([arguments.out], [], arguments.force)
    data = simulate.simulate(arguments.model, arguments.points, arguments.seed, arguments.dimension)
    with replacing(arguments.out) as temporary, temporary.open("wb") as file:
        if suffix == ".npy":
            np.save(file, data[0])
        elif suffix == ".csv":
            np.savetxt(file, data[0], "%.17g", ",", header=",".join("xyz"[: data.dimension]), comments="")
        else:
            np.savetxt(file, data[0], "%.17g")
    bounds = np.transpose(data.window.bounds).ravel() if data.window else ()
    window = ",".join(f"{bound:.10g}" for bound in bounds)
    console.print_output(f"{data.name}: {len(data[0]):,} points in {arguments.out}, with --window {window}")
    return 0


ACTIONS: dict[str, Callable[[Namespace], int]] = {
    "analyze": analyze,
    "inspect": inspect,
    "show": show,
    "batch": batch,
    "simulate": simulate_to_file,
}
