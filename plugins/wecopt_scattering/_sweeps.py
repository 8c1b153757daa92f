"""Symmetric Gauss-Seidel sweeps, in which each device answers the waves of those already passed.

The incident coefficients obey (1 - L - U) a = a₀, where L brings the waves of the devices up-wave
and U those of the devices down-wave. The unknown is y = (1 - θU) a, and the equations are
multiplied by θ (1 - θL)⁻¹. By Eisenstat's (1981) identity their residual then takes one pass each
way, and so costs no more than that of the plain equations. The relaxation θ is 1, or less where
the waves would otherwise grow from device to device along a pass.
"""

from typing import NamedTuple

import numpy as np

from wecopt.waves import Complexes, Floats, Integers

from ._addition import carry
from ._catalogue import Operators
from ._hankel import circle
from ._lanes import Lanes, Packed, Row, at, inlined, kernel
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
    return n_order * max(n_mode, 3) + n_dof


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
    relaxation: Packed,
    passes: tuple[int, int],
) -> None:
    """From `unknown`, set the `residual` and the waves and forces of `field`, in some `columns`.

    Both vectors carry the channels' weights. The undisturbed waves and the drive are multiplied
    by `forcing`. Of the `passes`, a range, 0 runs against the waves and 1 with them. Pass 0 does
    nothing if the unknown and the drive are zero, and pass 1 serves only the residual.
    """
    weight, n_device = at(network.channels.weight), len(network.devices.kind)
    theta = at(relaxation)[0]
    for column in columns:
        incident, outgoing = at(field.incident, column), at(field.outgoing, column)
        drive, force, left = at(field.drive, column), at(field.force, column), at(residual, column)
        for c in range(unknown.shape[1]):
            incident[c] = left[c] = at(unknown, column)[c] * (1.0 / weight[c])
        for forward in range(*passes):
            for c in range(unknown.shape[1] if forward else 0):
                source = at(field.undisturbed, column)[c] * (theta * forcing) - left[c]
                incident[c], left[c] = source + incident[c] * (2.0 - theta), incident[c]
            for turn in range(2 * n_device):
                i = turn // 2 if forward else n_device - 1 - turn // 2
                if turn % 2 == forward:
                    _respond(
                        network, mechanisms, i, incident, drive, forcing, theta, outgoing, force
                    )
                else:
                    _exchange(network, i, forward, outgoing, incident, mechanisms.room)
        for c in range(unknown.shape[1]):
            left[c] = (incident[c] - left[c]) * weight[c]
            outgoing[c] *= 1.0 / theta


@inlined
def _exchange(
    network: Network, i: int, inward: int, outgoing: Row, incident: Row, room: Packed
) -> None:
    """Carry waves between device i and those before it."""
    links, centre = network.links, network.channels.centre
    for link in range(links.first[i], links.first[i + 1]):
        j, mode, bearing = links.ends[link, 0], links.ends[link, 1], links.shape[link, 0]
        source, sent = outgoing + centre[j, mode], links.ends[link, 3]
        target, heard = incident + centre[i, mode], links.ends[link, 2]
        if not inward:
            source, target = outgoing + centre[i, mode], incident + centre[j, mode]
            sent, heard, bearing = heard, sent, -bearing
        hankel, step = at(links.hankel, link), at(links.step, mode)[0] * links.shape[link, 1].real
        carry(hankel, step, bearing, source, sent, target, heard, at(room))


@inlined
def _respond(
    network: Network,
    mechanisms: Mechanisms,
    i: int,
    incident: Row,
    drive: Row,
    forcing: float,
    theta: Lanes,
    outgoing: Row,
    force: Row,
) -> None:
    """Set the `force` on device i and θ times its `outgoing` waves, working in its own axes."""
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
            outgoing[channels.centre[i, mode] + m] = (total if turn == 1 else total * phase) * theta
        phase *= turn.conjugate()


@inlined
def dot(x: Row, y: Row, count: int, total: Lanes) -> Lanes:
    """`total` plus the first `count` products of x and y."""
    for index in range(count):
        total += x[index] * y[index]
    return total
