"""Array types. Docstrings give each array's shape and unit."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.inexact[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
