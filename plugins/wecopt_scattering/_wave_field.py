"""What the outgoing waves add up to: the surface among the devices, and the far field."""

import numpy as np

from wecopt.waves import Complexes, Floats, depth_modes

from ._addition import tabulate
from ._hankel import hankel, polynomials
from ._lanes import Packed, at, empty, kernel, pack, unpack
from ._network import Network
from ._solution import Solution
from ._sweeps import dot


def elevation(solution: Solution, points: Floats) -> Complexes:
    """At `points` (n_point, 2), shape (n_omega, n_direction, n_point).

    It is NaN inside the circumscribing circles, where the sum over outgoing waves fails.
    """
    system = solution.system
    farm, catalogue, packing = system.farm, system.catalogue, system.packing
    places = points @ np.array([1, 1j]) - system.middle
    hidden = np.zeros(len(points), dtype=bool)
    for position, radius in zip(farm.positions, farm.radii, strict=True):
        hidden |= np.hypot(*(points - position).T) < radius * (1 - 1e-9)
    heights = pack(_heights(solution), packing.blocks)
    table, dtype = polynomials(system.accuracy.n_lane), packing.step.dtype
    room = empty((2 * catalogue.orders + 1,), dtype)
    along = (places * np.exp(-1j * system.directions[:, None])).real
    surface = np.full((len(catalogue.omega), *along.shape), np.nan + 0j)
    for block, columns, network, field in solution.pieces():
        made = np.zeros((len(field.outgoing), np.sum(~hidden), packing.k.shape[-1]), dtype)
        k = packing.k[block]
        _add_up(network, field.outgoing, k, heights[block], table, places[~hidden], room, made)
        for frequency, waves in zip(packing.blocks[block], unpack(made), strict=True):
            plane = np.exp(1j * catalogue.k[frequency, 0] * along[columns, ~hidden])
            surface[frequency, columns][:, ~hidden] = plane + waves
    surface *= (solution.scale / catalogue.amplitude[:, None])[..., None]
    return surface


@kernel
def _add_up(
    network: Network,
    outgoing: Packed,
    k: Packed,
    heights: Packed,
    table: Complexes,
    places: Complexes,
    room: Packed,
    surface: Packed,
) -> None:
    devices, channels, waves = network.devices, network.channels, at(room, len(room) // 2)
    for point in range(len(places)):
        for i in range(len(devices.kind)):
            offset = places[point] - devices.position[i]
            distance = abs(offset)
            for mode in range(channels.depth[i, 0]):
                gap, top = distance - devices.radius[i], channels.top[i, mode]
                if mode and gap * k[mode, 0] > 20:
                    break
                h0, h1 = hankel(table, k, mode, distance, gap)
                step = at(network.links.step, mode)[0] * (1 / distance)
                tabulate(h0, h1, step, offset * (1 / distance), top, waves)
                for column in range(len(outgoing)):
                    source = at(outgoing, column, channels.centre[i, mode] - top)
                    total = dot(waves + -top, source, 2 * top + 1, step * 0.0)
                    at(surface, column)[point] += total * at(heights, mode)[0]


def local_incident(solution: Solution) -> Complexes:
    """The elevation that arrives at each centre, shape (n_omega, n_direction, n_device)."""
    system = solution.system
    catalogue, surface = (
        system.catalogue,
        np.empty((*solution.scale.shape, len(system.farm)), complex),
    )
    for block, columns, network, field in solution.pieces():
        frequencies, channels = system.packing.blocks[block], network.channels
        fading = np.exp(-catalogue.k[frequencies, None] * network.devices.radius[:, None])
        fading[..., 0] = 1
        shares = _heights(solution)[frequencies, None] * fading * (channels.top >= 0)
        waves = unpack(field.incident)[:, :, np.maximum(channels.centre, 0)]
        surface[frequencies, columns] = (waves * shares[:, None]).sum(axis=3)
    scale = solution.scale / catalogue.amplitude[:, None]
    return surface[:, :, system.order.argsort()] * scale[..., None]


def _heights(solution: Solution) -> Floats:
    """Each depth mode at the surface, over the propagating one, shape (n_omega, n_mode)."""
    system = solution.system
    heights = depth_modes(system.catalogue.k, system.farm.water.depth, 0.0)[..., 0]
    return heights / heights[:, :1]


def far_field_power(solution: Solution) -> Floats:
    """By the optical theorem [W], shape (n_omega, n_direction).

    The waves lose what the outgoing pattern takes from them straight ahead, less what it carries
    away all round.
    """
    system = solution.system
    catalogue, power = system.catalogue, np.empty(solution.scale.shape)
    for block, columns, network, field in solution.pieces():
        top, centre = network.channels.top[:, :1], network.channels.centre[:, :1]
        m = np.arange(-top.max(), top.max() + 1)
        outgoing = unpack(field.outgoing)[:, :, centre + np.clip(m, -top, top)] * (np.abs(m) <= top)
        for frequency, waves in zip(system.packing.blocks[block], outgoing, strict=True):
            positions = catalogue.k[frequency, 0] * network.devices.position
            around = np.linspace(0, 2 * np.pi, int(2.2 * np.abs(positions).max()) + len(m) + 40)
            carried = np.mean(np.abs(_pattern(waves, positions, around[1:])) ** 2, axis=1)
            ahead = _pattern(waves, positions, system.directions[columns]).diagonal()
            power[frequency, columns] = -carried - ahead.real
    flux = 2 * system.farm.water.density * catalogue.omega * np.abs(catalogue.amplitude) ** 2
    return flux[:, None] * power


def _pattern(outgoing: Complexes, positions: Complexes, angles: Floats) -> Complexes:
    """Kochin's function, (n_column, n_angle), of waves (n_column, n_device, n_order) from k x."""
    m = np.arange(outgoing.shape[2]) - outgoing.shape[2] // 2
    delays = np.exp(-1j * (positions[:, None] * np.exp(-1j * angles)).real)
    lobes = np.exp(1j * np.outer(m, angles - np.pi / 2))
    return (outgoing.swapaxes(1, 2) @ delays * lobes).sum(axis=1)
