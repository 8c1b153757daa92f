"""GMRES (Saad and Schultz 1986) on the swept equations, in every lane and column at once."""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Integers

from ._lanes import Packed, at, empty, exceeds, kernel, squared
from ._network import Network
from ._sweeps import Field, Mechanisms, sweep

_QUICK = 6
"""So few steps mean that the sweeps contract. The residual is then trusted, and taken as a step."""
_BASIS_BYTES = 2**30
_TINY = 1e-36


class _Krylov(NamedTuple):
    """The state of the iteration.

    Attributes
    ----------
    basis : (n_step, n_column, n_channel)
    triangle : (n_step (n_step + 1) / 2, n_column)
        The rotated Hessenberg matrix, column by column, with its diagonal inverted.
    rotations : (n_step, n_column, 3)
        The cosine and sine of each Givens rotation, and the rotated residual.
    steps : (n_column,)
        How many each column has taken. The others are lane arrays.
    """

    basis: Packed
    triangle: Packed
    rotations: Packed
    steps: Integers

    @classmethod
    def of(cls, n_step: int, like: Packed) -> "_Krylov":
        n_column, n_channel, n_lane = like.shape
        return cls(
            empty((n_step, n_column, n_channel), like.dtype),
            np.empty((n_step * (n_step + 1) // 2, n_column, n_lane), like.dtype),
            np.empty((n_step, n_column, 3, n_lane), like.dtype),
            np.zeros(n_column, np.intp),
        )

    def doubled(self) -> "_Krylov":
        larger = self.of(2 * len(self.basis), self.basis[0])
        for old, new in zip(self, larger, strict=True):
            new[: len(old)] = old
        return larger


def solve(
    network: Network, mechanisms: Mechanisms, field: Field, goal: Packed, patience: int
) -> bool:
    """Complete `field`, and tell whether its residual fell below `goal` within `patience` steps."""
    system, every = (network, mechanisms, field), np.arange(len(field.incident))
    unknown, krylov = np.zeros_like(field.incident), _Krylov.of(_QUICK + 2, field.incident)
    longest = max(16, min(field.incident.shape[1], _BASIS_BYTES // (2 * unknown.nbytes)))
    first_pass, taken = 0 if field.drive.any() else 1, 0
    while True:
        sweep(*system, every, unknown, krylov.basis[0], 1.0, (first_pass, 2))
        columns, step = every.copy(), 0
        unsettled = _extend(krylov, columns, 0, 2 * goal if taken else goal)
        if taken and not unsettled:
            return True
        if taken >= patience:
            return False
        columns = every.copy()
        while len(columns) and step < min(longest, patience):
            step += 1
            if step == len(krylov.basis):
                krylov = krylov.doubled()
            sweep(*system, columns, krylov.basis[step - 1], krylov.basis[step], 0.0, (0, 2))
            columns = columns[: _extend(krylov, columns, step, goal)]
        quick = not taken and step <= _QUICK
        _correct(krylov, float(quick), unknown)
        if quick:
            sweep(*system, every, unknown, krylov.basis[0], 1.0, (0, 1))
            return True
        if not np.isfinite(unknown).all():
            return False
        first_pass, taken = 0, taken + step


@kernel
def _extend(krylov: _Krylov, columns: Integers, step: int, goal: Packed) -> int:
    """Make the vectors at `step` part of the basis, and rotate what that adds to the triangle.

    The columns whose residual still exceeds `goal` move to the front, and their number is returned.
    """
    n_channel, unsettled, start = krylov.basis.shape[2], 0, step * (step - 1) // 2
    for column in columns:
        new, zero = at(krylov.basis, step, column), at(goal)[0] * 0.0
        carried = zero + 0j
        for row in range(step):
            vector, overlap = at(krylov.basis, row, column), zero + 0j
            for c in range(n_channel):
                overlap += np.conj(vector[c]) * new[c]
            for c in range(n_channel):
                new[c] -= overlap * vector[c]
            if row:
                turn = at(krylov.rotations, row - 1, column)
                entry = np.conj(turn[0]) * carried + turn[1] * overlap
                at(krylov.triangle, start + row - 1, column)[0] = entry
                overlap = turn[0] * overlap - turn[1] * carried
            carried = overlap
        total = zero + _TINY
        for c in range(n_channel):
            total += squared(new[c])
        size, inverse = np.sqrt(total) + 0j, 1.0 / np.sqrt(total)
        for c in range(n_channel):
            new[c] *= inverse
        if step:
            turn = at(krylov.rotations, step - 1, column)
            inverse = 1.0 / np.sqrt(squared(carried) + total)
            at(krylov.triangle, start + step - 1, column)[0] = inverse + 0j
            turn[0], turn[1] = carried * inverse, size * inverse
            turn[2], size = np.conj(turn[0]) * turn[2], -turn[1] * turn[2]
        at(krylov.rotations, step, column)[2] = size
        krylov.steps[column] = step
        if exceeds(np.sqrt(squared(size)), at(goal)[0]):
            columns[unsettled] = column
            unsettled += 1
    return unsettled


@kernel
def _correct(krylov: _Krylov, extra: float, unknown: Packed) -> None:
    """Add to `unknown` what minimises its residual, and `extra` times the residual that is left.

    Without forcing the sweeps give minus the matrix's product, hence the sign of the shares.
    """
    for column in range(len(unknown)):
        steps = krylov.steps[column]
        left = at(krylov.rotations, steps, column)[2] * extra
        for row in range(steps, -1, -1):
            share = left
            if row:
                turn = at(krylov.rotations, row - 1, column)
                share, left = np.conj(turn[0]) * left, -turn[1] * left
            if row < steps:
                start = row * (row + 1) // 2
                found = (
                    at(krylov.rotations, row, column)[2]
                    * at(krylov.triangle, start + row, column)[0]
                )
                for above in range(row):
                    entry = at(krylov.triangle, start + above, column)[0]
                    at(krylov.rotations, above, column)[2] -= entry * found
                share -= found
            for c in range(unknown.shape[1]):
                at(unknown, column)[c] += share * at(krylov.basis, row, column)[c]
