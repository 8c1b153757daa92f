"""Drives the ADMM kernel until each problem is certified as solved or as infeasible."""

from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

from ._fourier import Array, analyse, folding, synthesise
from ._plant import adjoint
from ._programme import Instances, Programme, dot, real_form

_LANES = 16
_FIRST_PENALTY = 2.0  # times the norm of the slope
_ADAPTIVE_ROUNDS = 40  # of ten iterations each. ADMM is sure to converge once the penalty rests
_PROOF_INTERVAL = 10
_EXCESS = 0.001, 0.0045  # by which a limit may be passed at a point, as the tolerance grows


class Status(IntEnum):
    """What became of a problem."""

    SOLVED = 0
    INFEASIBLE = 1
    UNCONVERGED = 2


class Effort(NamedTuple):
    """How hard to try.

    Attributes
    ----------
    tolerance
        The duality gap to reach, as a share of the power.
    rounds
        The most calls of the ADMM kernel.
    fallback
        Whether PIQP gets what is undecided after them.
    """

    tolerance: float
    rounds: int = 400
    fallback: bool = True


class Outcome(NamedTuple):
    """A solver's answer to some `Instances`. The last axis of each field runs over them.

    Attributes
    ----------
    modes : (n_harmonic, n_mode, n_problem)
    multipliers : (n_harmonic, n_signal, n_problem)
        Of the limits [W], as amplitudes.
    gap : (n_problem,)
        No power within the limits exceeds that of `modes` by more than this [W].
    status : (n_problem,)
    """

    modes: Complexes
    multipliers: Complexes
    gap: Floats
    status: Integers


def admm(programme: Programme, instances: Instances, effort: Effort, families: Integers) -> Outcome:
    """One infeasible problem marks all those with the same number in `families` as infeasible."""
    from ._kernel import iterate

    unit = float(programme.curvature.max() + np.abs(instances.slope).max()) or 1.0  # of power
    fold = folding(programme.plant.harmonics, programme.points)
    shared, batch = _pack(programme, instances, unit, len(fold.weight))
    constant, n_harmonic = instances.constant / unit, len(programme.basis)
    status = np.full(len(constant), Status.UNCONVERGED)
    active, high = np.arange(len(constant)), 2 * batch.penalty[:, 0]
    with _blas().limit(limits=1):  # threads slow products this small
        for done in range(1, effort.rounds + 1):
            for start in range(0, len(active), _LANES):
                iterate(fold, shared, batch, active[start : start + _LANES])
            shortfall, excess = _errors(batch.measures[active], constant[active], effort.tolerance)
            status[active[(shortfall <= 1) & (excess <= 1)]] = Status.SOLVED
            batch.penalty[active, 1] = batch.penalty[active, 0]
            if done <= _ADAPTIVE_ROUNDS:  # a higher penalty favours the limits over the power
                balance = (np.maximum(excess, 1e-3) / np.maximum(shortfall, 1e-3)) ** 0.3
                batch.penalty[active, 0] *= np.clip(balance, 1 / 1.5, 1.5)
            strained = (batch.penalty[active, 0] > high[active]) | (done >= _ADAPTIVE_ROUNDS)
            if done % _PROOF_INTERVAL == 0 and len(doubtful := active[strained & (excess > 1)]):
                offset = instances.offset[..., doubtful]
                proved = _infeasible(programme, offset, batch.state[doubtful])
                status[np.isin(families, families[doubtful[proved]])] = Status.INFEASIBLE
            active = active[status[active] == Status.UNCONVERGED]
            if not len(active):
                break
    modes, multipliers = _columns(batch.modes, n_harmonic), _columns(batch.multipliers, n_harmonic)
    return Outcome(modes, unit * multipliers, unit * batch.measures[:, 1].astype(float), status)


def _errors(measures: Array, constant: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """How far the power may fall short, and how far limits are broken. Up to 1 is acceptable."""
    power, gap, owed, peak = measures.T.astype(float)
    size = np.maximum(np.abs(constant + power), 1e-3 * np.abs(constant) + 1e-300)
    allowed = np.clip(10 * tolerance, *_EXCESS)
    return gap / (tolerance * size), np.maximum(owed / (tolerance * size), (peak - 1) / allowed)


def _infeasible(programme: Programme, offset: Complexes, state: Array) -> Array:
    """Whether the multipliers in `state` prove, by Farkas' lemma, that the limits cannot be met.

    Take from them the part that the PTOs can act on, and call the rest r. Then Σ r signal is the
    same under any control, and the limits would keep it below Σ |r| bound.
    """
    harmonics, points = programme.plant.harmonics, programme.points
    basis, bounds = programme.basis, programme.bounds[:, None]
    images = state.reshape(len(state), -1, len(bounds))[:, folding(harmonics, points).images]
    in_time = images.swapaxes(1, 2).astype(float)
    pressure = in_time - np.clip(in_time, -bounds, bounds)
    amplitudes = np.moveaxis(analyse(pressure, harmonics), 0, -1)
    yielding = np.moveaxis(basis @ (adjoint(basis) @ amplitudes), -1, 0)
    allowed = 2 * (np.abs(pressure - synthesise(yielding, harmonics, points)) * bounds).mean(axis=2)
    rest = amplitudes - np.moveaxis(yielding, 0, -1)
    margin = 1e-9 * np.sqrt(dot(amplitudes, amplitudes))  # for rounding
    return dot(rest, offset) > allowed.sum(axis=1) + margin


def _pack(programme: Programme, instances: Instances, unit: float, images: int) -> tuple[Any, Any]:
    """The kernel's `Shared` and `Batch`, with power counted in `unit`."""
    from ._kernel import Batch, Shared

    basis = real_form(programme.basis)
    curvature = np.tile(programme.curvature / unit, 2).ravel()
    shared = Shared(*map(_single, (basis, basis.swapaxes(1, 2), curvature, programme.bounds)))
    slope, offset = _rows(instances.slope / unit), _rows(instances.offset)
    penalty = _FIRST_PENALTY * np.sqrt(dot(instances.slope, instances.slope)) / unit
    return shared, Batch(
        slope=slope,
        offset=offset,
        state=np.zeros((len(slope), images * len(programme.bounds)), np.float32),
        penalty=np.outer(np.maximum(penalty, 1e-18), [1, 1]).astype(np.float32),
        modes=np.zeros_like(slope),
        multipliers=np.zeros_like(offset),
        measures=np.zeros((len(slope), 4), np.float32),
    )


def _single(values: Floats) -> Array:
    """In single precision, without numbers so small that their products would be subnormal."""
    single = values.astype(np.float32, order="C")
    size = np.abs(single)
    single[size < 1e-14 * size.max()] = 0
    return single


def _rows(amplitudes: Complexes) -> Array:
    """(n_harmonic, n, n_problem) amplitudes as one real row for each problem."""
    stacked = np.concatenate([amplitudes.real, amplitudes.imag], axis=1)
    return _single(stacked.reshape(-1, stacked.shape[-1]).T)


def _columns(rows: Array, n_harmonic: int) -> Complexes:
    """The inverse of `_rows`."""
    parts = rows.T.reshape(n_harmonic, 2, -1, len(rows))
    amplitudes = np.empty(parts[:, 0].shape, complex)
    amplitudes.real, amplitudes.imag = parts[:, 0], parts[:, 1]
    return amplitudes


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (loads the BLAS that numba calls)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
