"""The arguments that several commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from wecopt.study.study import Study

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file, in TOML.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="PATH=VALUE",
        help="Override a field, such as device.radius=4 or search.seed=2; null removes one.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]


def read_study(path: Path, overrides: list[str] | None) -> "Study":
    """The study that `StudyFile` and `Overrides` give."""
    from wecopt.study.overrides import parse_override
    from wecopt.study.study import load_study

    return load_study(path, dict(map(parse_override, overrides or ())))
