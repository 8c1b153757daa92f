"""The control problem as it is usually written, solved by PIQP. It shares no code with ours."""

import numpy as np
import piqp
from scipy.linalg import block_diag


def real(matrices):
    return block_diag(*(np.block([[m.real, -m.imag], [m.imag, m.real]]) for m in matrices))


def stacked(amplitudes):
    return np.concatenate([amplitudes.real, amplitudes.imag], axis=1).ravel()


def formulate(impedance, excitation, omega, points, period, free=(), **limits):
    """PIQP's arguments, with the velocities as unknowns, and the power that 1 stands for.

    Each limit is a number or one per dof. The dofs in `free` have no PTO.
    """
    n_omega, n_dof = excitation.shape
    phase = np.outer(np.arange(points) * period / points, omega)
    trig = np.stack([np.cos(phase), np.sin(phase)], axis=-1).reshape(points, -1)
    to_time = np.kron(trig, np.eye(n_dof))
    z, f = real(impedance), stacked(excitation)
    signals = {
        "max_motion": (real(np.eye(n_dof) / (-1j * omega[:, None, None])), 0 * f),
        "max_velocity": (np.eye(len(f)), 0 * f),
        "max_force": (-z, f),
    }
    rows, offsets = [], []
    for name, limit in limits.items():
        scaled = to_time / np.tile(np.broadcast_to(limit, n_dof), points)[:, None]
        rows.append(scaled @ signals[name][0])
        offsets.append(scaled @ signals[name][1])
    unit, offset = np.linalg.norm(f), np.concatenate(offsets)
    data = {"P": (z + z.T) / 2 / unit, "c": -f / 2 / unit, "G": np.vstack(rows)}
    data |= {"h_l": -1 - offset, "h_u": 1 - offset}
    if len(free):
        undriven = np.tile(np.isin(np.arange(n_dof), free), 2 * n_omega)
        size = np.linalg.norm(z[undriven], axis=1)
        data |= {"A": z[undriven] / size[:, None], "b": f[undriven] / size}
    return {name: np.asfortranarray(array) for name, array in data.items()}, unit


def solve(data, unit, accuracy=1e-8):
    """The most power [W], or None if PIQP finds no solution."""
    solver = piqp.DenseSolver()
    settings = solver.settings
    settings.max_iter = 80
    settings.eps_abs = settings.eps_rel = accuracy
    settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = accuracy
    solver.setup(**data)
    solved = solver.solve() == piqp.PIQP_SOLVED
    return -solver.result.info.primal_obj * unit if solved else None


def best_power(*args, **kwargs):
    return solve(*formulate(*args, **kwargs))


def random_problem(seed, most_harmonics=12):
    """Bodies with a damping of random rank, under limits from slack to impossible."""
    rng = np.random.default_rng(seed)
    n_dof, n_omega = rng.integers(1, 5), rng.integers(1, most_harmonics + 1)
    omega = np.arange(1, n_omega + 1) * rng.uniform(1.5, 3) / n_omega
    w, scale = omega[:, None, None], 10 ** rng.uniform(0, 6)

    def normal(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    far_field = normal(n_omega, n_dof, rng.integers(1, 2 * n_dof + 1)) * w / (1 + w**2)
    far_field = far_field if seed % 2 else far_field.real
    damping = 10 ** rng.uniform(-1.5, 0) * far_field @ far_field.conj().swapaxes(1, 2)
    coupling = 0.05 * rng.normal(size=(n_dof, n_dof))
    mass = np.diag(rng.uniform(0.5, 2, n_dof)) + coupling + coupling.T
    impedance = scale * (damping - 1j * (w * mass - np.diag(rng.uniform(0.5, 2, n_dof)) / w))
    excitation = scale * (far_field @ normal(n_omega, far_field.shape[2], 1))[..., 0]
    excitation /= np.sqrt(n_omega * far_field.shape[2])
    sizes = {"max_motion": 1, "max_velocity": 1, "max_force": scale}
    chosen = rng.permutation(list(sizes))[: rng.integers(1, 4)]
    limits = {str(name): sizes[name] * 10 ** rng.uniform(-0.7, 0.8) for name in chosen}
    points = int(rng.integers(2 * n_omega + 1, 8 * n_omega + 1))
    return (impedance, excitation, omega), points, limits
