"""The command that writes a plugin to start from."""

import importlib.util
import keyword
import re
import shlex
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from wecopt.errors import InputError

from .options import AsJson
from .output import print_json

_TEMPLATES = Path(__file__).with_name("plugin_template")
_FILES = (
    "pyproject.toml",
    "README.md",
    "study.toml",
    "src/$package/__init__.py",
    "src/$package/buoy.py",
    "src/$package/upkeep.py",
    "tests/test_plugin.py",
)


def new_plugin(
    name: Annotated[str, typer.Argument(help="The package's name, and the folder to write.")],
    as_json: AsJson = False,
) -> None:
    """Write an installable package with a device, a cost model and their tests."""
    folder = write_plugin(Path(name).name, Path(name).parent)
    if as_json:
        print_json({"plugin": str(folder)})
    else:
        typer.echo(f"Wrote {folder}. Install it, test it and use it:")
        typer.echo(f"  cd {shlex.quote(str(folder))}")
        typer.echo('  pip install -e ".[test]" && pytest && wecopt run study.toml')


def write_plugin(name: str, parent: Path) -> Path:
    """Write the package into a new folder `name` of `parent`, and return that folder."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"NAME: got {name!r}. Expected a short name that starts with a letter, with only "
            "letters, digits and single hyphens or underscores between them, such as my-wec."
        )
    folder, package = parent / name, name.lower().replace("-", "_")
    if folder.exists() or folder.is_symlink():
        raise InputError(f"{folder} already exists. Choose another name, or remove it first.")
    if keyword.iskeyword(package) or importlib.util.find_spec(package):
        raise InputError(
            f"NAME: got {name!r}, but '{package}' already means something in this Python. "
            f"Choose another name, such as my-{name}."
        )
    words = {"name": name, "package": package}
    words["kind"] = package.removeprefix("wecopt_").replace("_", "-")
    try:
        for file in _FILES:
            text = (_TEMPLATES / f"{Path(file).name}.txt").read_text(encoding="utf-8")
            path = folder / Template(file).substitute(words)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(words), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
    return folder
