"""The commands that search, and that report a search again."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wecopt.errors import RunError
from wecopt.results.formats import cost_listing, device_listing, metric_listing

from .options import AsJson, Overrides, StudyFile, read_study
from .output import diverted, print_json, say, show, warn

if TYPE_CHECKING:
    from wecopt.results.run import Run


def run(
    study: StudyFile,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The run's folder. By default runs/ and the study's name."
        ),
    ] = None,
    overrides: Overrides = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Evaluate on this many local processes.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Evaluate on this Dask scheduler.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue the run in the folder.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the run in the folder.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Search for the best design, or for the front."""
    given = {
        "workers": workers,
        "scheduler": scheduler,
        "resume": resume or None,
        "overwrite": overwrite or None,
    }
    with diverted():
        result = read_study(study, overrides).run(
            out=out or Path("runs", study.stem),
            **{name: value for name, value in given.items() if value is not None},
        )
    _present(result, as_json)
    if getattr(result, "interrupted", False):
        raise KeyboardInterrupt
    if result.best is None and not result.to_dict()["conditions"]:
        raise RunError(result.warnings[0])


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run.")],
    as_json: AsJson = False,
) -> None:
    """Write a run's tables, plots and report again."""
    with diverted():
        from wecopt.search.result import load_run

        result = load_run(folder)
    _present(result, as_json)


def _present(result: "Run", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
        return
    say(f"{result.evaluations:,} evaluations by {result.method}; seed {result.seed}.\n")
    if best := result.best:
        show(
            metric_listing(best.metrics, {}), cost_listing(best.costs), device_listing(best.devices)
        )
    warn(result.warnings)
