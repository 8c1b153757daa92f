"""The waves in a farm at every frequency, and their adjoint."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats

from . import _slopes
from ._lanes import Packed, empty, pack
from ._network import Network
from ._sweeps import Field
from ._system import KEPT_BYTES, System

_COLUMNS = 32
"""How many right-hand sides are solved at a time."""


class Piece(NamedTuple):
    """The field at one block of frequencies, in some of the columns."""

    block: int
    columns: slice
    network: Network
    field: Field


class Solution:
    """The waves that follow from plane waves, from imposed motions, or from both.

    Parameters
    ----------
    plane
        Whether the columns have plane waves of unit amplitude, from the system's directions.
    drive : (n_omega, n_column, n_dof), optional
        The motion that is imposed.

    Attributes
    ----------
    force : (n_omega, n_column, n_dof)
        Of the waves that reach each device, without those that it makes itself.
    scale : (n_omega, n_column)
        What the fields of the `pieces`, which are of about unit size, must be multiplied by.
    """

    def __init__(self, system: System, plane: bool, drive: Complexes | None = None) -> None:
        self.system, self._plane = system, plane
        catalogue, packing = system.catalogue, system.packing
        if drive is None or plane:
            along = (system.middle * np.exp(-1j * system.directions)).real
            self.scale = catalogue.amplitude[:, None] * np.exp(1j * catalogue.k[:, :1] * along)
        else:
            self.scale = self._size(drive, [body.radiation_scale for body in catalogue.bodies])
        if drive is None:
            shape = len(packing.blocks), len(system.directions), system.farm.n_dof
            self._drive = np.zeros((*shape, system.accuracy.n_lane), packing.step.dtype)
        else:
            self._drive = pack(drive / self.scale[..., None], packing.blocks)
        force, kept, size = np.empty_like(self._drive), [], 0
        for piece in self._solve():
            force[piece.block, piece.columns] = piece.field.force
            size += 3 * piece.field.incident.nbytes + piece.network.links.hankel.nbytes
            if size < KEPT_BYTES:
                kept.append(piece)
        self._kept = kept if size < KEPT_BYTES else None
        self.force = packing.unpack(force) * self.scale[..., None]

    def adjoint(self, seed: Complexes, positions: bool) -> tuple[Complexes, Floats]:
        """Derivatives of Re Σ `seed` * `force`, by the imposed motion and by the positions.

        The second, shape (n_device, 2), is left at zero unless `positions` is true.
        """
        system, packing = self.system, self.system.packing
        seed = seed * self.scale[..., None]
        size = self._size(seed, [body.force_scale for body in system.catalogue.bodies]).max(axis=1)
        drive = pack(seed / size[:, None, None], packing.blocks)
        echo = np.empty_like(drive)
        slopes = np.zeros((len(drive), len(system.farm), drive.shape[-1]), drive.dtype)
        for piece in self.pieces():
            block, columns, network, _ = piece
            dual = system.solve(block, network, drive[block, columns], None, adjoint=True)
            echo[block, columns] = dual.force
            if positions:
                self._add_slopes(piece, dual.outgoing, slopes[block])
        slope = (size @ packing.unpack(slopes))[system.order.argsort()]
        by_drive = packing.unpack(echo) * (size[:, None] / self.scale)[..., None]
        return by_drive, np.column_stack([slope.real, slope.imag])

    def pieces(self) -> Iterable[Piece]:
        """The fields, solved again if they were too big to keep."""
        return self._kept or self._solve()

    def _solve(self) -> Iterator[Piece]:
        system = self.system
        for block, drive in enumerate(self._drive):
            network = system.network(block)
            for start in range(0, len(drive), _COLUMNS):
                columns = slice(start, start + _COLUMNS)
                directions = system.directions[columns] if self._plane else None
                field = system.solve(block, network, drive[columns], directions, adjoint=False)
                yield Piece(block, columns, network, field)

    def _add_slopes(self, piece: Piece, adjoint: Packed, slopes: Packed) -> None:
        system, (block, columns, network, field) = self.system, piece
        _slopes.mirror(network, adjoint)
        room = empty((4 * system.catalogue.orders + 3,), slopes.dtype)
        _slopes.add_link_slopes(network, field.outgoing, adjoint, room, slopes)
        if self._plane:
            k, directions = system.packing.k[block], system.directions[columns]
            _slopes.add_phase_slopes(network, k, directions, field.undisturbed, adjoint, slopes)

    def _size(self, drive: Complexes, scales: list[Floats]) -> Floats:
        """Of the waves from each column of `drive`, given those of each type's dofs."""
        farm = self.system.farm
        scale = np.empty((len(drive), farm.n_dof, 1))
        for group, own in zip(farm.groups, scales, strict=True):
            scale[:, group.dofs, 0] = own[:, None]
        return np.maximum(np.sqrt((drive.real**2 + drive.imag**2) @ scale**2)[..., 0], 1e-150)
