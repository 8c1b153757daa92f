"""PIQP's interior-point method (Schwan et al. 2023), for what ADMM cannot decide."""

from typing import Any

import numpy as np

from wecopt.waves import Floats

from ._admm import Outcome, Status
from ._fourier import analyse, synthesise
from ._programme import Instances, Programme, dot

_MOST_ENTRIES = 2e7  # of the dense constraint matrix, which PIQP holds several times over


def affordable(programme: Programme) -> bool:
    """Whether the dense form of a problem is small enough to solve."""
    return 2 * programme.basis.size * programme.points <= _MOST_ENTRIES


def interior_point(programme: Programme, instance: Instances, tolerance: float) -> Outcome:
    """Solve a single problem."""
    harmonics, points = programme.plant.harmonics, programme.points
    unit = float(np.sqrt(dot(instance.slope, instance.slope)[0])) or 1.0
    phase = np.exp(-2j * np.pi / points * np.outer(np.arange(points), harmonics))
    rows = np.einsum("jk,ksm->sjkm", phase, programme.basis, order="C").conj()
    rows = rows.reshape(-1, instance.slope.size).view(float)
    offset = synthesise(instance.offset[..., 0], harmonics, points).ravel()
    bounds = np.repeat(programme.bounds, points)
    solver = _run(
        P=np.diag(np.repeat(programme.curvature.ravel() / unit, 2)),
        c=-(instance.slope / unit).ravel().view(float),
        G=rows,
        h_l=-bounds - offset,
        h_u=bounds - offset,
        accuracy=min(1e-7, tolerance / 100),
    )
    result = solver.result
    status = Status.SOLVED
    if result.info.status.name != "PIQP_SOLVED":
        hopeless = _least_scaling(rows / bounds[:, None], offset / bounds) > 1
        status = Status.INFEASIBLE if hopeless else Status.UNCONVERGED
    prices = (result.z_u - result.z_l).reshape(-1, points) * (unit * points / 2)
    return Outcome(
        modes=np.array(result.x).view(complex).reshape(instance.slope.shape),
        multipliers=analyse(prices, harmonics)[..., None],
        gap=np.array([unit * abs(result.info.duality_gap)]),
        status=np.array([status]),
    )


def _least_scaling(rows: Floats, offset: Floats) -> float:
    """The least factor by which all limits must grow to be met, or 0 if PIQP does not find it.

    This linear programme always has a solution, so it settles what a failure leaves open.
    """
    count, ones = rows.shape[1] + 1, np.ones((len(rows), 1))
    result = _run(
        P=np.zeros((count, count)),
        c=np.eye(count)[-1],
        G=np.block([[rows, -ones], [-rows, -ones]]),
        h_l=None,
        h_u=np.concatenate([-offset, offset]),
        accuracy=1e-7,
    ).result
    return float(result.x[-1]) if result.info.status.name == "PIQP_SOLVED" else 0.0


def _run(*, accuracy: float, **data: Any) -> Any:
    import piqp

    solver = piqp.DenseSolver()
    settings = solver.settings
    settings.max_iter = 60
    settings.eps_abs = settings.eps_rel = accuracy
    settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = accuracy
    solver.setup(**{k: v if v is None else np.asfortranarray(v) for k, v in data.items()})
    solver.solve()
    return solver
