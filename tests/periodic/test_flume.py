from itertools import pairwise

import numpy as np
import pytest

from wecopt import Farm, InputError, Problem, Site
from wecopt.waves import wavenumber
from wecopt_barge import Barge
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout
from wecopt_periodic import Flume
from wecopt_pto import SpringDamper
from wecopt_seas import Jonswap, Regular

SITE = Site(depth=10)
BOXES = [
    Barge(length=6, width=2, draught=2, dofs=["surge", "heave", "pitch"]),
    Barge(length=4, width=2, draught=3, dofs=["surge", "heave", "pitch"]),
]
CENTRES = [-3.0, 4.0]


def problem(**changes):
    parts = {
        "site": SITE,
        "device": BOXES,
        "layout": FixedLayout(positions=[[x, 0] for x in CENTRES]),
        "hydro": Flume(),
        "seas": Regular(omega=[0.6, 1.1], direction=[0, 180]),
        "controller": SpringDamper(damping=2e4),
    }
    return Problem(**(parts | changes))


def boundary(end):
    """Panels round the water, anticlockwise, and the buoy that each belongs to, or -1."""
    corners, owners = [-end, -end - 10j, end - 10j, end], [-1, -1, -1]
    for index in (1, 0):
        x, half, keel = CENTRES[index], BOXES[index].length / 2, 1j * BOXES[index].draught
        corners += [x + half, x + half - keel, x - half - keel, x - half]
        owners += [-1, index, index, index]
    nodes, owner = [], []
    for (a, b), index in zip(pairwise([*corners, -end]), [*owners, -1], strict=True):
        count = int(24 + 2.5 * abs(b - a))
        nodes += list(a + (b - a) * (1 - np.cos(np.pi * np.arange(count) / count)) / 2)
        owner += [index] * count
    return np.array(nodes), np.roll(nodes, -1), np.array(owner)


def panel_method(omega, end=28.0):
    """Radiation, excitation from -x, and the fixed buoys' free surface, by Green's identity."""
    a, b, owner = boundary(end)
    centre, length = (a + b) / 2, abs(b - a)
    normal, k = -1j * (b - a) / length, wavenumber(omega, 10)
    near, far = ((tip - centre[:, None]) * length / (b - a) for tip in (a, b))
    dipole = np.angle(far / near) * (1 - np.eye(len(a)))
    source = (far * np.log(abs(far)) - near * np.log(abs(near))).real - length - far.imag * dipole
    surface, ends = centre.imag == 0, abs(centre.real) == end
    robin = omega**2 / 9.81 * surface + 1j * k * ends
    shapes = [
        (owner == index) * (motion * normal.conj()).real
        for index, x in enumerate(CENTRES)
        for motion in (1, 1j, -1j * (centre - x))
    ]
    incident = -9.81j / omega * np.cosh(k * (centre.imag + 10)) / np.cosh(10 * k)
    inflow = -2j * k * incident * np.exp(-1j * k * end) * (centre.real == -end)
    flux = np.column_stack([inflow, -1j * omega * np.transpose(shapes)])
    potential = np.linalg.solve(np.pi * np.eye(len(a)) - dipole + source * robin, -source @ flux)
    forces = 2j * omega * 1025 * (shapes * length) @ potential
    return (
        forces[:, 1:],
        forces[:, 0],
        centre[surface].real,
        1j * omega / 9.81 * potential[surface, 0],
    )


def test_two_unlike_buoys_match_a_panel_method():
    radiation, excitation, x, surface = panel_method(0.9)
    ours = problem(seas=Regular(omega=0.9)).evaluate().hydrodynamics
    scale = np.sqrt(np.abs(np.outer(radiation.diagonal(), radiation.diagonal())))
    assert np.max(np.abs(ours.radiation[0] - radiation) / scale) < 0.01
    errors = (ours.excitation[0, 0] - excitation).reshape(2, 3)
    assert np.max(np.abs(errors) / np.abs(excitation).reshape(2, 3).max(axis=0)) < 0.01
    field = ours.elevation(np.column_stack([x, 0 * x]), np.zeros((1, 1, 6)))
    assert field[0, 0] == pytest.approx(surface, abs=0.01)


def test_a_heaving_buoy_absorbs_half_at_best():
    lone = problem(device=BOXES[0].replace(dofs=["heave"]), layout=FixedLayout(positions=[[7, 0]]))
    lone = lone.replace(seas=Regular(omega=0.8))
    damping = lone.evaluate().hydrodynamics.radiation_damping.item()
    metrics = (
        lone.replace(controller=SpringDamper(resonance=0.8, damping=damping)).evaluate().metrics
    )
    shares = [metrics[name] for name in ("absorption", "reflection", "transmission", "q_factor")]
    assert shares == pytest.approx([0.5, 0.25, 0.25, 1], abs=1e-5)


def test_each_buoy_alone_is_a_flume_of_its_own():
    layout = FixedLayout(positions=[[x, 0] for x in CENTRES], headings=[180, 0])
    apart = problem(layout=layout).evaluate().hydrodynamics.alone()
    for index, dofs in enumerate((slice(0, 3), slice(3, 6))):
        own = FixedLayout(positions=[[CENTRES[index], 0]], headings=layout.headings[index])
        lone = problem(device=BOXES[index], layout=own).evaluate().hydrodynamics
        assert apart.excitation[..., dofs] == pytest.approx(lone.excitation, rel=1e-6)
        assert apart.radiation[:, dofs, dofs] == pytest.approx(lone.radiation, rel=1e-6)


def test_turning_a_buoy_round_reverses_its_surge_and_pitch():
    turned = problem(layout=FixedLayout(positions=[[x, 0] for x in CENTRES], headings=[180, 0]))
    expected = problem().evaluate().hydrodynamics.excitation * [-1, 1, -1, 1, 1, 1]
    assert turned.evaluate().hydrodynamics.excitation == pytest.approx(expected)


def test_the_surface_tends_to_the_far_field_and_is_hidden_by_hulls():
    evaluation = problem().evaluate()
    hydrodynamics, motion = evaluation.hydrodynamics, evaluation.response.raos[0].amplitudes
    field = hydrodynamics.elevation(np.array([[-200, 0], [200, 0], [4, 0.0]]), motion)
    transmitted = np.abs(hydrodynamics.far_field(motion)[:, :, 0, 1])
    assert np.abs(field[:, [0, 1], [1, 0]]) == pytest.approx(transmitted, rel=1e-4)
    assert np.isnan(field[..., 2]).all()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"seas": Regular(omega=1, direction=30)}, "'flume'.*direction of 30°"),
        ({"seas": Jonswap(hs=1, tp=8, spreading=10)}, "'flume'.*without spreading"),
        ({"device": Cylinder(radius=2, draught=2)}, "'flume'.*'cylinder' is not"),
        ({"device": BOXES[1].replace(dofs=["heave", "roll"])}, "'flume'.*'barge' moves in roll"),
        ({"device": [BOXES[0], BOXES[1].replace(width=3)]}, "widths from 2 to 3 m"),
        ({"layout": FixedLayout(positions=[[0, 0], [20, 5]])}, "y from 0 to 5 m"),
        ({"layout": FixedLayout(positions=[[0, 0]], headings=45)}, "heading of 45°"),
        ({"layout": FixedLayout(positions=[[0, 0], [4.9, 0]])}, "overlap by 0.1 m"),
    ],
)
def test_what_a_flume_cannot_hold_is_refused_up_front(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        problem(**changes)


def test_a_gap_too_narrow_for_the_modes_is_reported():
    farm = Farm.build(Site(depth=200), BOXES, [[0, 0], [5.1, 0]])
    assert "evanescent" in Flume().solve(farm, np.array([1.0]), np.zeros(1)).warnings[0]
