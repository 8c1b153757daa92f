"""What plots need of an evaluation beyond its figures, as plain values that a run can store."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from wecopt.errors import UnsupportedError
from wecopt.problem.evaluation import Evaluation
from wecopt.problem.snapshot import jsonable

from .absorption import spectra_of
from .field import grid_around, height_ratio

Picture = Mapping[str, Any]

_FIELD_POINTS, _FIELD_WAVES = (120, 80, 50), 16
_PATIENCE = 4.0  # CPU seconds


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


def field_of(evaluation: Evaluation) -> dict[str, Any]:
    """The ratio of wave heights in a sample of the seas, on as fine a grid as is quick to solve."""
    x, y = grid_around(evaluation.farm, _affordable_points(evaluation))
    ratio = jsonable(height_ratio(evaluation, x, y, _FIELD_WAVES).round(4))
    return {"x": x.tolist(), "y": y.tolist(), "ratio": ratio, "regular": evaluation.waves.regular}


def rounded(values: np.ndarray) -> Any:
    """As lists, to six significant figures."""
    return jsonable(np.vectorize(lambda value: float(f"{value:.6g}"), otypes=[float])(values))


def _affordable_points(evaluation: Evaluation) -> int:
    """Hydro models differ a thousandfold in what a point costs, so small trials decide."""

    def seconds(points: int, waves: int) -> float:
        began = time.process_time()
        height_ratio(evaluation, *grid_around(evaluation.farm, points), waves)
        return time.process_time() - began

    if min(seconds(15, 1), seconds(15, 1)) < _PATIENCE / 12:  # the first may compile or cache
        fixed = min(seconds(2, _FIELD_WAVES), seconds(2, _FIELD_WAVES))
        each = (seconds(20, _FIELD_WAVES) - fixed) / 20**2
        for points in _FIELD_POINTS:
            if each * points**2 < _PATIENCE:
                return points
    raise UnsupportedError("It takes too long to draw unasked. Use result.plot_wave_field().")
