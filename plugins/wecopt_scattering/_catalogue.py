"""A farm's types of device, packed for the kernels in blocks of frequencies."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wecopt import Device, Water, memoise, transfer_matrices
from wecopt.waves import Complexes, Floats, Integers, plane_wave_coefficients, wavenumbers

from ._body import Body
from ._lanes import HUGE, Packed, pack, unpack


class Operators(NamedTuple):
    """What the bodies do at one block of frequencies.

    Attributes
    ----------
    diffraction : (n_type, n_order, n_slot, n_mode, n_mode)
        Into each order, from those that differ from it by a multiple of `stride`.
    force, radiation : (n_type, n_dof, n_order, n_mode)
    stride, reach, n_dof : (n_type,)
        `reach` is the highest order that any dof feels.
    """

    diffraction: Packed
    force: Packed
    radiation: Packed
    stride: Integers
    reach: Integers
    n_dof: Integers


class Catalogue:
    """The bodies of a farm at one truncation, and what their packing for the kernels yields.

    Attributes
    ----------
    k : (n_omega, n_mode)
        Wavenumbers [rad/m].
    amplitude : (n_omega,)
        The coefficient of order 0 in a plane wave of unit amplitude.
    """

    def __init__(
        self,
        devices: tuple[Device, ...],
        water: Water,
        omega: Floats,
        orders: int,
        modes: int,
    ) -> None:
        self.omega, self.orders = omega, orders
        self.k = wavenumbers(omega, water.depth, modes, water.gravity)
        unit = plane_wave_coefficients(omega, np.zeros(1), 0, water.depth, water.gravity)
        self.amplitude = unit[:, 0, 0]
        self.bodies = [
            Body(
                transfer_matrices(device, water, omega, orders, modes),
                omega,
                _levers(device),
                self.k * device.hull().radius,
            )
            for device in devices
        ]
        self._packings: dict[int, Packing] = {}

    def packing(self, n_lane: int) -> "Packing":
        """The same in blocks of `n_lane` frequencies."""
        if n_lane not in self._packings:
            self._packings[n_lane] = Packing(self.bodies, self.k, n_lane)
        return self._packings[n_lane]


class Packing:
    """Bodies and wavenumbers in blocks of neighbouring frequencies.

    Attributes
    ----------
    blocks : (n_block, n_lane)
        The index of each lane's frequency. The last block is filled up with repeats.
    k, step : (n_block, n_mode)
        Lane arrays of the wavenumbers, and of 2 / k, where an evanescent k counts as imaginary.
    strengths
        Lane arrays of the `heard`, `reflected` and `weight` of each block's `Strengths`.
    """

    def __init__(self, bodies: list[Body], k: Floats, n_lane: int) -> None:
        descending = np.argsort(-k[:, 0], kind="stable")
        self.blocks = np.pad(descending, (0, -len(k) % n_lane), "edge").reshape(-1, n_lane)
        self.k = pack(k, self.blocks)
        self.step = pack(2 / (k * np.where(np.arange(k.shape[1]), 1j, 1)), self.blocks)
        heard = np.stack([body.bounds.heard for body in bodies], axis=1)
        reflected = np.stack([body.bounds.reflected for body in bodies], axis=1)
        weight = heard + np.sqrt(reflected) + 1 / HUGE[n_lane]
        self.strengths = [pack(each, self.blocks) for each in (heard, reflected, weight)]
        self._bodies = bodies
        self._places = np.divmod(np.argsort(descending), n_lane)

    def unpack(self, packed: Packed) -> Complexes:
        """A complex lane array (n_block, ...) as ordinary numbers, shape (n_omega, ...)."""
        block, lane = self._places
        return unpack(packed)[lane, block]

    @cached_property
    def forward(self) -> list[Operators]:
        """For each block."""
        return [self._operators(block, transposed=False) for block in self.blocks]

    @cached_property
    def transposed(self) -> list[Operators]:
        """The bodies of the adjoint problem, which obeys the same addition theorem."""
        return [self._operators(block, transposed=True) for block in self.blocks]

    def _operators(self, block: Integers, transposed: bool) -> Operators:
        def stack(arrays: list[Complexes]) -> Packed:
            shape = np.max([array.shape for array in arrays], axis=0)
            stacked = np.zeros((len(block), len(arrays), *shape[1:]), dtype=complex)
            for index, array in enumerate(arrays):
                stacked[:, index, : array.shape[1], : array.shape[2]] = array
            return pack(stacked, np.arange(len(block))[None])[0]

        bodies = self._bodies
        force = [body.force[block] for body in bodies]
        radiation = [body.radiation[block] for body in bodies]
        if transposed:
            force, radiation = (list(map(bodies[0].mirrored, each)) for each in (radiation, force))
        return Operators(
            stack([body.diffraction(block, transposed) for body in bodies]),
            stack(force),
            stack(radiation),
            np.array([body.stride for body in bodies]),
            np.array([body.reach for body in bodies]),
            np.array([body.force.shape[1] for body in bodies]),
        )


def _levers(device: Device) -> Floats:
    turning = [dof in ("roll", "pitch", "yaw") for dof in device.dofs]
    return np.where(turning, device.hull().radius, 1.0)


def catalogue(
    devices: tuple[Device, ...], water: Water, omega: Floats, orders: int, modes: int
) -> Catalogue:
    """`Catalogue`, built once for each set of hulls."""
    return _catalogue(tuple(device.bare() for device in devices), water, omega, orders, modes)


@memoise(8)
def _catalogue(
    devices: tuple[Device, ...], water: Water, omega: Floats, orders: int, modes: int
) -> Catalogue:
    return Catalogue(devices, water, omega, orders, modes)
