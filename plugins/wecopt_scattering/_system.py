"""The interaction equations of one layout, block by block of frequencies."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wecopt import Farm, RunError
from wecopt.waves import Floats, Integers

from . import _gmres
from ._catalogue import Catalogue
from ._hankel import polynomials
from ._lanes import DOUBLE, Packed, empty, pack
from ._mobility import Mobility
from ._network import Devices, Network, Strengths, connect
from ._sweeps import Field, Mechanisms, plane_waves, room_needed

KEPT_BYTES = 2**26
"""Links and fields that take more room than this are computed again when they are needed."""


class DivergenceError(RunError):
    """The iteration did not reach its tolerance."""


class Accuracy(NamedTuple):
    """What a solve must achieve.

    Attributes
    ----------
    dropped, residual : (n_omega,)
        The size of the effects that truncation may drop, and of the residual that may be left.
    conserving
        Whether truncation must create no energy.
    n_lane
        `SINGLE` or `DOUBLE` precision.
    near_field
        Whether the waves must be right up to the hulls, and not only where other devices stand.
    """

    dropped: Floats
    residual: Floats
    conserving: bool
    n_lane: int
    near_field: bool = False


class System:
    """The devices of a farm, as free to move as `mobility` says, and the waves between them.

    Attributes
    ----------
    order : (n_device,)
        The devices in the order of the sweeps.
    middle
        The point x + iy [m] from which the kernels measure positions and phases.
    """

    def __init__(
        self,
        farm: Farm,
        directions: Floats,
        catalogue: Catalogue,
        mobility: Mobility,
        accuracy: Accuracy,
    ) -> None:
        self.farm, self.directions, self.catalogue = farm, directions, catalogue
        self.mobility, self.accuracy = mobility, accuracy
        self.packing = packing = catalogue.packing(accuracy.n_lane)
        self.order, self.middle, self._devices = _line_up(farm, directions)
        limit = pack(accuracy.dropped[:, None], packing.blocks)
        sent = pack(mobility.sent, packing.blocks)
        self._strengths = list(map(Strengths, sent, *packing.strengths, limit))
        self._residual = pack(accuracy.residual[:, None], packing.blocks)
        self._networks: dict[int, Network] = {}

    def network(self, block: int) -> Network:
        """The links and channels at one block of frequencies."""
        if block in self._networks:
            return self._networks[block]
        packing, strengths = self.packing, self._strengths[block]
        k, step, conserving = packing.k[block], packing.step[block], self.accuracy.conserving
        least = self._near_orders(block) if self.accuracy.near_field else None
        network = connect(self._devices, strengths, k, step, *self._spans, conserving, least)
        if network.links.hankel.nbytes * len(packing.blocks) < KEPT_BYTES:
            self._networks[block] = network
        return network

    def solve(
        self, block: int, network: Network, drive: Packed, directions: Floats | None, adjoint: bool
    ) -> Field:
        """The field from the motions `drive`, (n_column, n_dof), and from any plane waves.

        Either source must make waves of about unit size.
        """
        waves = empty((3, len(drive), len(network.channels.weight)), drive.dtype)
        field = Field(waves[0], waves[1], waves[2], drive, np.empty_like(drive))
        field.undisturbed.fill(0)
        goal = self._residual[block]
        if directions is not None:
            table = polynomials(self.accuracy.n_lane)
            plane_waves(network, self.packing.k[block], table, directions, field.undisturbed)
            goal = goal * len(self.farm) ** 0.5
        mechanisms = (self._transposed if adjoint else self._forward)[block]
        patience = 2000 if self.accuracy.n_lane == DOUBLE else 400
        if not _gmres.solve(network, mechanisms, field, goal, patience):
            omega = self.catalogue.omega[self.packing.blocks[block]]
            raise DivergenceError(
                f"hydro: multiple scattering did not converge for these {len(self.farm)} devices "
                f"between {omega.min():.3g} and {omega.max():.3g} rad/s. Hulls that nearly touch, "
                "or many devices that resonate with almost no damping, can cause this. Space "
                "them out, add damping or raise hydro.tolerance."
            )
        return field

    def _near_orders(self, block: int) -> Integers:
        """The highest order of each type and mode that shows at the hull, or -1."""
        frequencies = self.packing.blocks[block]
        rim = np.stack([body.rim[frequencies] for body in self.catalogue.bodies], axis=1)
        limit = self.accuracy.dropped[frequencies, None, None, None]
        shows = (self.mobility.sent[frequencies] * rim > limit).any(axis=0)
        return np.where(shows, np.arange(shows.shape[2]), -1).max(axis=2)

    @cached_property
    def _forward(self) -> list[Mechanisms]:
        compliance = pack(self.mobility.compliance, self.packing.blocks)
        room = empty((room_needed(self.packing.forward[0]),), compliance.dtype)
        return [
            Mechanisms(*pair, room) for pair in zip(self.packing.forward, compliance, strict=True)
        ]

    @cached_property
    def _transposed(self) -> list[Mechanisms]:
        compliance, room = (
            pack(self.mobility.transposed, self.packing.blocks),
            self._forward[0].room,
        )
        return [
            Mechanisms(*pair, room)
            for pair in zip(self.packing.transposed, compliance, strict=True)
        ]

    @cached_property
    def _spans(self) -> tuple[Floats, int]:
        """The widest gap that each mode can cross, and how many links that leaves at most."""
        farm, k = self.farm, self.catalogue.k
        if k.shape[1] == 1:
            return np.array([np.inf]), len(farm) * (len(farm) - 1) // 2
        spans = (3 - np.log(min(self.accuracy.dropped.min(), 1))) / k.min(axis=0)
        spans[0] = np.inf
        gaps = farm.distances - farm.radii - farm.radii[:, None]
        return spans, int(np.searchsorted(-spans, -gaps.ravel()).sum()) // 2 + 1


def _line_up(farm: Farm, directions: Floats) -> tuple[Integers, complex, Devices]:
    """The devices in the order in which the waves reach them, and the middle of the farm."""
    position = farm.positions @ np.array([1, 1j])
    middle = complex(position.sum()) / len(farm)
    total = np.exp(1j * directions).sum()
    along = np.exp(1j * directions[0]) if abs(total) < 1e-6 else total
    skewed = along * (1 + 1e-4j)  # so that rounding does not decide the order within a row
    order = ((position - middle) / skewed).real.argsort(kind="stable")
    kind, first_dof = np.empty((2, len(farm)), dtype=np.intp)
    for index, group in enumerate(farm.groups):
        kind[group.members], first_dof[group.members] = index, group.dofs[:, 0]
    fields = position - middle, farm.radii, np.exp(1j * farm.headings), kind, first_dof
    return order, middle, Devices(*(field[order] for field in fields))
