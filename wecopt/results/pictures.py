"""What plots need of an evaluation beyond its figures, as plain values that a run can store."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from wecopt.errors import UnsupportedError
from wecopt.problem.evaluation import Evaluation
from wecopt.problem.snapshot import jsonable

from .absorption import spectra_of
from .field import components, grid_around, squared_heights

Picture = Mapping[str, Any]

_FIELD_POINTS, _FIELD_COMPONENTS = 110, 20


def plan_of(evaluation: Evaluation) -> dict[str, Any]:
    """The site's outlines, the hulls' outlines with the one that each device has, and the waves."""
    farm, site, waves = evaluation.farm, evaluation.site, evaluation.waves
    types = np.zeros(len(farm), dtype=int)
    for index, group in enumerate(farm.groups):
        types[group.members] = index
    by_direction = waves.weights.sum(axis=0)
    resultant = abs(by_direction @ np.exp(1j * waves.directions))
    return {
        "area": jsonable(site.area.polygons) if site.area else [],
        "exclude": jsonable(site.exclude.polygons) if site.exclude else [],
        "origin": jsonable(site.origin),
        "hulls": [rounded(group.hull.outline) for group in farm.groups],
        "types": types.tolist(),
        "direction": waves.mean_direction if resultant > 0.1 * by_direction.sum() else None,
    }


def spectrum_of(evaluation: Evaluation) -> dict[str, Any]:
    """The whole farm's absorption, the seas' spectrum and each device's best frequency."""
    spectra = spectra_of(evaluation)
    for name in ("power", "power_alone"):
        spectra[name] = spectra[name].sum(axis=1)
    return {"regular": evaluation.waves.regular} | {k: rounded(v) for k, v in spectra.items()}


def field_of(evaluation: Evaluation, patience: float) -> dict[str, Any]:
    """The ratio of wave heights on a coarse grid, given up if it would outlast `patience` [s]."""
    x, y = grid_around(evaluation.farm, _FIELD_POINTS)
    seas = components(evaluation, _FIELD_COMPONENTS)
    for _ in range(2):  # a few points, twice: what is compiled on first use must not count
        began = time.process_time()
        next(squared_heights(evaluation, seas, x[::8], y[::8]))
    _keep_within(patience, 32 * (time.process_time() - began))
    began, total = time.process_time(), np.zeros(1)
    for done, squares in enumerate(squared_heights(evaluation, seas, x, y), start=1):
        total = total + squares
        _keep_within(patience, (time.process_time() - began) / max(done, 3) * (len(seas) - done))
    ratio = jsonable(np.sqrt(total).round(3))
    return {"x": x.tolist(), "y": y.tolist(), "ratio": ratio, "regular": evaluation.waves.regular}


def rounded(values: np.ndarray) -> Any:
    """As lists, to six significant figures."""
    return jsonable(np.vectorize(lambda value: float(f"{value:.6g}"), otypes=[float])(values))


def _keep_within(patience: float, estimate: float) -> None:
    if estimate > patience:
        raise UnsupportedError("It takes too long to draw unasked. Use result.plot_wave_field().")
