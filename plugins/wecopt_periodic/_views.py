"""A solved periodic cell seen in other ways: as a wave field, and as a layer of a stack."""

import numpy as np

from wecopt import Farm
from wecopt.waves import Complexes, Floats

from ._bodies import Basis
from ._cell import Cell, Scatterers, as_hankel, from_bessel

_FIELD_ORDERS = 16
_POINTS_AT_ONCE = 500
_LAYER_DECAY = 10.0


def nearest_distances(points: Floats, farm: Farm, period: float) -> Floats:
    """From each point to the nearest copy of each device [m], shape (n_point, n_device)."""
    x, y = np.moveaxis(points[:, None] - farm.positions, -1, 0)
    return np.hypot(x, y - period * np.round(y / period))


def scattered_surface(
    cell: Cell, given: Complexes, surface: Complexes, points: Floats
) -> Complexes:
    """The devices' own waves at `points` for the inputs `given`, shape (n_point,).

    `surface` is the elevation per unit of each depth mode, which all count, even those too weak
    to reach a neighbour.
    """
    farm, highest = cell.farm, int(cell.basis.order.max())
    mode, order = np.indices((len(surface), 2 * highest + 1)).reshape(2, -1)
    every = Basis(order - highest, mode, np.ones(len(mode)))
    scatterers = Scatterers.of(farm, cell.bodies, every, cell.basis)
    leaving = scatterers.respond(cell.arriving, farm.dofs.owner) @ given
    sources = (leaving * as_hankel(every) * surface[mode]).reshape(len(farm), len(surface), -1)
    field = np.zeros(len(points), dtype=complex)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        for source, centre, radius in zip(sources, farm.positions, farm.radii, strict=True):
            offsets = points[part] - centre
            reach = np.full(len(offsets), radius)
            field[part] += np.tensordot(
                cell.lattice.sums(offsets, reach, highest, _FIELD_ORDERS), source
            )
    return field


def layer_map(cell: Cell, spacing: float) -> Complexes:
    """One frequency of `Barrier.layers`. Each depth mode has a wave for each grating order."""
    farm, basis, lattice = cell.farm, cell.basis, cell.lattice
    highest, n_mode = int(basis.order.max()), int(basis.mode.max()) + 1
    widest = 2 * abs(lattice.k[0]) + (_LAYER_DECAY + 2 * highest) / spacing
    limit = int(widest * lattice.period / (2 * np.pi))
    orders = np.arange(-limit, limit + 1)
    across, along = lattice.wavevectors(orders)
    across, harmonics = across[:n_mode], lattice.harmonics(orders, highest)[:n_mode]

    # The axes are the depth mode, the grating order, the device and its cylindrical wave.
    gain = np.outer(lattice.k[:n_mode].imag, farm.radii)[:, None]
    to_face = np.exp(0.5j * spacing * across[..., None] + gain)[..., None]
    to_face = to_face * (np.arange(n_mode)[:, None, None, None] == basis.mode)
    shift = np.exp(1j * np.outer(along, farm.positions[:, 1]))[..., None]
    both = np.array([to_face * harmonics[:, :, None, highest + s * basis.order] for s in (-1, 1)])
    entering = both * shift * from_bessel(basis)
    escaping = both / shift * as_hankel(basis) * (2 / (lattice.period * across))[..., None, None]

    shape, count = (2 * across.size, len(farm), -1), across.size
    arriving = cell.arriving_from(np.moveaxis(entering.reshape(shape), 0, -1))
    waves = np.tensordot(
        escaping.reshape(shape), cell.scatterers.respond(arriving, farm.dofs.owner)
    )
    waves[:, : 2 * count] += np.kron(
        [[0, 1], [1, 0]], np.diag(np.exp(1j * spacing * across.ravel()))
    )
    return np.vstack([waves, cell.scatterers.forces(arriving, farm.dofs.owner)])
