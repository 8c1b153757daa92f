import importlib
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def thesis():
    """The arrays of Westcott (2026), from its study."""
    folder = str(Path(__file__).parents[2] / "studies" / "westcott_2026")
    sys.path.insert(0, folder)
    yield importlib.import_module("westcott")
    sys.path.remove(folder)
