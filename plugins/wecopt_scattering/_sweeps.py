"""Symmetric Gauss-Seidel sweeps, in which each device answers the waves of those already passed.

The incident coefficients obey (1 - L - U) a = a₀, where L brings the waves of the devices up-wave
and U those of the devices down-wave. The unknown is y = (1 - U) a, and the equations are multiplied
by (1 - L)⁻¹. By Eisenstat's (1981) identity their residual then takes one pass each way, and so
costs no more than that of the plain equations.
"""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

from ._bodies import Operators
from ._hankel import circle
from ._lanes import Lanes, Packed, Row, at, bounded, inlined, kernel
from ._network import Network


class Field(NamedTuple):
    """Lane arrays with a row for each right-hand side, or *column*.

    Attributes
    ----------
    undisturbed, incident, outgoing : (n_column, n_channel)
    drive, force : (n_column, n_dof)
        The motion that is imposed, and the force of the incident waves.
    """

    undisturbed: Packed
    incident: Packed
    outgoing: Packed
    drive: Packed
    force: Packed


class Mechanisms(NamedTuple):
    """How the bodies answer waves.

    Attributes
    ----------
    compliance : (n_dof, the most dofs of a device)
        A lane array of each dof's motion per unit force on those of its own device.
    room
        A lane array with space for `room_needed` entries.
    """

    operators: Operators
    compliance: Packed
    room: Packed


def room_needed(operators: Operators) -> int:
    """For one body's channels and motion, or for one link's waves."""
    _, n_dof, n_order, n_mode, _ = operators.force.shape
    return n_order * (n_mode + 1) + n_dof + 1


@kernel
def plane_waves(
    network: Network, k: Packed, table: Complexes, directions: Floats, undisturbed: Packed
) -> None:
    """Fill the propagating channels of `undisturbed` with plane waves of unit coefficients."""
    channels, positions = network.channels, network.devices.position
    for column in range(len(directions)):
        cos, sin = np.cos(directions[column]), np.sin(directions[column])
        for i in range(len(positions)):
            wave = at(undisturbed, column, channels.centre[i, 0])
            wave[0] = circle(table, at(k)[0] * (positions[i].real * cos + positions[i].imag * sin))
            for m in range(channels.top[i, 0]):
                wave[m + 1] = wave[m] * complex(sin, cos)
                wave[-m - 1] = wave[-m] * complex(sin, -cos)


@kernel
def sweep(
    network: Network,
    mechanisms: Mechanisms,
    field: Field,
    columns: Integers,
    unknown: Packed,
    residual: Packed,
    forcing: float,
    passes: tuple[int, int],
) -> None:
    """From `unknown`, set the `residual` and the waves and forces of `field`, in some `columns`.

    Both vectors carry the channels' weights. The undisturbed waves and the drive are multiplied
    by `forcing`. Of the `passes`, a range, 0 runs against the waves and 1 with them. Pass 0 does
    nothing if the unknown and the drive are zero, and pass 1 serves only the residual.
    """
    weight, n_device = at(network.channels.weight), len(network.devices.kind)
    for column in columns:
        incident, outgoing = at(field.incident, column), at(field.outgoing, column)
        drive, force, left = at(field.drive, column), at(field.force, column), at(residual, column)
        for c in range(unknown.shape[1]):
            incident[c] = left[c] = at(unknown, column)[c] * (1.0 / weight[c])
        for forward in range(*passes):
            for c in range(unknown.shape[1] if forward else 0):
                source = at(field.undisturbed, column)[c] * forcing
                incident[c], left[c] = source + incident[c] - left[c], incident[c]
            for turn in range(2 * n_device):
                i = turn // 2 if forward else n_device - 1 - turn // 2
                if turn % 2 == forward:
                    _respond(network, mechanisms, i, incident, drive, forcing, outgoing, force)
                else:
                    _exchange(network, i, forward, outgoing, incident, mechanisms.room)
        for c in range(unknown.shape[1]):
            left[c] = (incident[c] - left[c]) * weight[c]


@inlined
def _exchange(
    network: Network, i: int, inward: int, outgoing: Row, incident: Row, room: Packed
) -> None:
    """Carry waves between device i and those before it, by Graf's addition theorem.

    Outgoing order n arrives as order m, times Hₙ₋ₘ(kL) exp(i(n - m)α).
    """
    links, centre, waves = network.links, network.channels.centre, at(room, len(room) // 2)
    for link in range(links.first[i], links.first[i + 1]):
        j, mode, bearing = links.ends[link, 0], links.ends[link, 1], links.shape[link, 0]
        source, sent = outgoing + centre[j, mode], links.ends[link, 3]
        target, heard = incident + centre[i, mode], links.ends[link, 2]
        if not inward:
            source, target = outgoing + centre[i, mode], incident + centre[j, mode]
            sent, heard, bearing = heard, sent, -bearing
        hankel, step = at(links.hankel, link), at(links.step, mode)[0] * links.shape[link, 1].real
        if sent == heard == 0:
            target[0] += hankel[0] * source[0]
        elif sent == heard == 1:
            _carry_dipoles(hankel, step, bearing, source, target)
        else:
            tabulate(hankel[0], hankel[1], step, bearing, sent + heard, waves)
            target[0] = dot(waves + -sent, source + -sent, 2 * sent + 1, target[0])
            for m in range(1, heard + 1):
                plus, minus = target[m], target[-m]
                for n in range(-sent, sent + 1):
                    plus, minus = plus + waves[n - m] * source[n], minus + waves[n + m] * source[n]
                target[m], target[-m] = plus, minus


@inlined
def _carry_dipoles(hankel: Row, step: Lanes, bearing: complex, source: Row, target: Row) -> None:
    """The commonest link, with orders up to 1, in axes that point along it."""
    h0, h1, back = hankel[0], hankel[1], bearing.conjugate()
    plus, minus, middle = source[1] * bearing, source[-1] * back, source[0]
    slope = step * h1 * 0.5  # (H₀ + H₂) / 2
    across, along = slope * (plus + minus), (h0 - slope) * (plus - minus) - h1 * middle
    target[0] += h0 * middle + h1 * (plus - minus)
    target[1] += (across + along) * back
    target[-1] += (across - along) * bearing


@inlined
def tabulate(h0: Lanes, h1: Lanes, step: Lanes, bearing: complex, top: int, waves: Row) -> None:
    """Set `waves[p]` to Hₚ(kL) exp(ipα) for |p| ≤ `top`, by recurrence with `step` = 2 / kL.

    An order that overflows in some lane is there for another lane's sake, and is left out.
    """
    below, wave, phase, mirrored = h0, h1, bearing, -bearing.conjugate()
    waves[0] = below
    for p in range(1, top + 1):
        waves[p], waves[-p] = bounded(wave) * phase, bounded(wave) * mirrored
        below, wave = wave, step * p * wave - below
        phase, mirrored = phase * bearing, mirrored * -bearing.conjugate()


@inlined
def _respond(
    network: Network,
    mechanisms: Mechanisms,
    i: int,
    incident: Row,
    drive: Row,
    forcing: float,
    outgoing: Row,
    force: Row,
) -> None:
    """Set the `force` on device i and its `outgoing` waves, working in its own axes."""
    devices, channels, body = network.devices, network.channels, mechanisms.operators
    kind, first, turn = devices.kind[i], devices.first_dof[i], devices.turn[i]
    top, stride, n_dof = channels.top[i, 0], body.stride[kind], body.n_dof[kind]
    middle, n_mode, reach = body.force.shape[2] // 2, body.force.shape[3], body.reach[kind]
    motion, waves = at(mechanisms.room), at(mechanisms.room, n_dof + top * n_mode)
    zero, start = drive[first] * 0.0, turn
    for _ in range(top + 1):
        start *= turn.conjugate()
    for dof in range(n_dof):
        force[first + dof] = zero
    phase = start
    for m in range(-top, top + 1):
        own, depth = waves + m * n_mode, channels.depth[i, abs(m)]
        for mode in range(depth):
            wave = incident[channels.centre[i, mode] + m]
            own[mode] = wave if turn == 1 else wave * phase
        for dof in range(n_dof if abs(m) <= reach else 0):
            force[first + dof] += dot(at(body.force, kind, dof, middle + m), own, depth, zero)
        phase *= turn
    for dof in range(n_dof):
        row = at(mechanisms.compliance, first + dof)
        motion[dof] = dot(row, force + first, n_dof, drive[first + dof] * forcing)
    phase = start.conjugate()
    for m in range(-top, top + 1):
        lowest = m if stride > 2 * top else (m + top) % stride - top
        first_slot = 0 if stride > 2 * middle else (middle + lowest) // stride
        for mode in range(channels.depth[i, abs(m)]):
            total, order, slot = zero, lowest, first_slot
            while order <= top:
                row = at(body.diffraction, kind, middle + m, slot, mode)
                total = dot(row, waves + order * n_mode, channels.depth[i, abs(order)], total)
                order, slot = order + stride, slot + 1
            for dof in range(n_dof if abs(m) <= reach else 0):
                total += at(body.radiation, kind, dof, middle + m)[mode] * motion[dof]
            outgoing[channels.centre[i, mode] + m] = total if turn == 1 else total * phase
        phase *= turn.conjugate()


@inlined
def dot(x: Row, y: Row, count: int, total: Lanes) -> Lanes:
    """`total` plus the first `count` products of x and y."""
    for index in range(count):
        total += x[index] * y[index]
    return total
