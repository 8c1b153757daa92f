"""The command that writes a study to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from wecopt.errors import InputError

from .options import AsJson
from .output import print_json


def new_study(
    name: Annotated[str, typer.Argument(help="The file to write; .toml is added if need be.")],
    as_json: AsJson = False,
) -> None:
    """Write a commented study of ten cylinders at PacWave South, ready to run."""
    if not Path(name).name.strip(". "):
        raise InputError(f"NAME: got {name!r}. Expected a name for the file, such as my-farm.")
    path = Path(name if name.lower().endswith(".toml") else f"{Path(name)}.toml")
    if path.exists():
        raise InputError(f"{path} already exists. Choose another name, or remove it first.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(Path(__file__).with_name("new_study.toml").read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    if as_json:
        print_json({"study": str(path)})
    else:
        typer.echo(f"Wrote {path}. Edit it, or search it as it is:")
        typer.echo(f"  wecopt run {shlex.quote(str(path))}")
