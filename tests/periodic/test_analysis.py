import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import newton

from wecopt import InputError, RunError
from wecopt.waves import group_velocity, wavenumber
from wecopt_periodic import (
    bloch_bands,
    graded_start,
    phase_portrait,
    power_shares,
    scattering_coefficients,
    tune_reflection_zeros,
    wave_packet,
)
from wecopt_pto import SpringDamper
from wecopt_seas import Regular

UNDAMPED = SpringDamper(resonance=0.44, damping=0)
OBLIQUE = Regular(omega=0.5, direction=150)
PACKET = {"wavenumber": 0.03441, "width": 0.002673}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_coefficients_on_the_real_axis_give_the_shares(thesis):
    evaluation = thesis.flume().evaluate()
    reflection, transmission = scattering_coefficients(evaluation, evaluation.waves.omega)
    shares = power_shares(evaluation).squeeze()
    assert abs(reflection) ** 2 == pytest.approx(shares.reflection.values)
    assert abs(transmission) ** 2 == pytest.approx(shares.transmission.values)


@pytest.mark.parametrize("model", ["flume", "stacks"])
def test_a_lossless_array_mirrors_itself_in_the_real_axis(thesis, model):
    """R(ω) R(ω*)* + T(ω) T(ω*)* = 1 continues the energy balance into the complex plane."""
    options = {"evanescent": "auto"} if model == "flume" else {"seas": OBLIQUE}
    evaluation = getattr(thesis, model)(UNDAMPED, count=3, **options).evaluate()
    omega = np.array([0.35 + 0.02j, 0.6 + 0.08j, 0.5])
    both = np.array(scattering_coefficients(evaluation, [omega, omega.conj()]))
    assert (both[:, 0] * both[:, 1].conj()).sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert both[:, 0, 2] == pytest.approx(
        np.array(scattering_coefficients(evaluation, 0.5)), abs=1e-3
    )


def test_the_portrait_finds_every_pole_and_zero(thesis):
    evaluation = thesis.flume(thesis.TABLE_3_2.replace(damping=0)).evaluate()
    portrait = phase_portrait(evaluation, real=(0.27, 0.6), imaginary=(-0.1, 0.1))
    assert len(portrait.poles) >= 3
    assert portrait.poles.imag.max() < 0
    assert abs(scattering_coefficients(evaluation, portrait.zeros).reflection).max() < 1e-3
    assert abs(scattering_coefficients(evaluation, portrait.poles).reflection).min() > 1e3
    upper = portrait.omega[portrait.omega[:, 0].imag > 0]
    loop = np.r_[upper[0], upper[:, -1], upper[-1, ::-1], upper[::-1, 0]]
    phase = np.unwrap(np.angle(scattering_coefficients(evaluation, loop).reflection))
    assert round((phase[-1] - phase[0]) / (2 * np.pi)) == np.sum(portrait.zeros.imag > loop[0].imag)
    assert len(portrait.plot().images) == 1


def test_table_3_1_has_four_zeros_of_reflection_on_the_axis(thesis):
    portrait = phase_portrait(thesis.flume(thesis.TABLE_3_1).evaluate(), real=(0.28, 0.66))
    assert np.sum(abs(portrait.zeros.imag) < 2e-3) == 4


@pytest.mark.parametrize("model", ["flume", "stacks"])
def test_each_further_row_damps_a_wave_in_a_gap_by_the_bloch_decay(thesis, model):
    options = {"gap": 4, "evanescent": "auto"} if model == "flume" else {"seas": OBLIQUE}
    rows = [getattr(thesis, model)(UNDAMPED, count=n, **options).evaluate() for n in (12, 13)]
    bands = bloch_bands(rows[0], [0.25, 0.52], row=2)
    ratio = np.divide(*(scattering_coefficients(each, 0.52).transmission for each in rows))
    assert bands.phase.imag == pytest.approx([0, np.log(abs(ratio))], rel=2e-3, abs=1e-6)
    assert bands.plot().patches


@pytest.mark.parametrize("method", ["generic", "hybrid"])
def test_a_graded_start_resonates_where_it_says_and_lies_within_its_bounds(thesis, method):
    problem = thesis.flume()
    start = graded_start(problem.evaluate(), 0.3, 0.65, method)
    tuned = problem.replace(controller=SpringDamper(resonance=start.resonance, damping=0))
    assert start.stiffness == pytest.approx(tuned.evaluate().response.pto["stiffness"], rel=1e-4)
    assert np.all(np.diff(start.resonance) < 0)
    assert start.damping[-1] == 0
    controller = SpringDamper(stiffness=start.stiffness, damping=start.damping)
    search = problem.replace(controller=controller, vary=start.vary)
    assert all(start.vary[p].min <= x <= start.vary[p].max for p, x in search.design.items())
    assert len(search.design) == 9
    assert search.evaluate().metrics["absorption"] > 0.95


def test_the_generic_bounds_hold_the_published_optimum(thesis):
    vary = graded_start(thesis.flume().evaluate(), 0.3, 0.65).vary
    published = thesis.flume().replace(vary=vary).design
    assert all(vary[path].min <= value <= vary[path].max for path, value in published.items())


@pytest.mark.parametrize(
    ("model", "omega"), [("flume", [0.59, 0.47, 0.37]), ("stacks", [0.62, 0.55, 0.49])]
)
def test_zeros_of_reflection_are_tuned_onto_the_axis(thesis, model, omega):
    problem = getattr(thesis, model)()
    design = tune_reflection_zeros(problem.evaluate(), omega)
    metrics = problem.replace(seas=Regular(omega=omega)).evaluate(design).metrics
    assert metrics["reflection"] < 1e-7
    assert design["controller.damping"][3:].tolist() == list(problem.parts.controller.damping[3:])


def test_a_packet_arrives_with_unit_amplitude_at_the_group_velocity(thesis):
    k = PACKET["wavenumber"]
    omega = newton(lambda w: wavenumber(w, 50) - k, 0.5)
    arrival = -1500 / group_velocity(omega, 50)
    time = arrival + np.linspace(-100, 100, 801)
    packet = wave_packet(thesis.flume().evaluate(), x=[-1500], time=time, **PACKET)
    energy = packet.surface.rightward[:, 0] ** 2
    assert np.average(time, weights=energy) == pytest.approx(arrival, abs=2)
    assert np.sqrt(energy.max()) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("direction", [0, 180])
def test_bloch_parts_add_up_and_dampers_remove_the_reflected_one(thesis, direction):
    order, returning = (1, -1)[direction > 0], ("leftward", "rightward")[direction > 0]
    stiffness, damping = thesis.TABLE_3_2.stiffness[::order], thesis.TABLE_3_2.damping[::order]
    sizes = []
    for dampers in (0, damping):
        controller = SpringDamper(stiffness=stiffness, damping=dampers)
        problem = thesis.flume(controller, seas=Regular(omega=0.5, direction=direction))
        packet = wave_packet(problem.evaluate(), **PACKET)
        total, rightward, leftward = packet.motion
        assert np.abs(rightward + leftward - total).max() < 1e-8
        sizes.append(np.abs(getattr(packet.motion, returning)).max() / np.abs(total).max())
    assert sizes[0] > 0.4
    assert sizes[1] < sizes[0] / 2
    assert len(packet.plot().axes) == 4


def test_a_packet_passes_oblique_stacks(thesis):
    problem = thesis.stacks(SpringDamper(resonance=[0.5, 0.6], damping=5e4), count=2, seas=OBLIQUE)
    total, rightward, leftward = wave_packet(problem.evaluate(), points=40, **PACKET).motion
    assert np.abs(rightward + leftward - total).max() < 0.03 * np.abs(total).max()


def test_analyses_explain_what_they_cannot_do(thesis):
    flume, stacks = thesis.flume().evaluate(), thesis.stacks(seas=OBLIQUE).evaluate()
    lone = thesis.flume(UNDAMPED, count=1).evaluate()
    spread = thesis.flume(seas=Regular(omega=1, direction=[0, 180])).evaluate()
    attempts = {
        "positive real part": lambda: scattering_coefficients(flume, -1),
        "too far from the real axis": lambda: scattering_coefficients(flume, [0.3 - 2j]),
        "one direction": lambda: scattering_coefficients(spread, 1),
        "drag depends": lambda: scattering_coefficients(thesis.stacks(drag=1).evaluate(), 1),
        "Did you mean 'reflection'": lambda: phase_portrait(flume, "reflexion", real=(0.3, 0.6)),
        "must rise": lambda: phase_portrait(flume, real=(0.6, 0.3)),
        "one grating order": lambda: bloch_bands(stacks, [0.5, 1.5]),
        "spacing: got None": lambda: bloch_bands(lone, [0.5]),
        "rows run from 0 to 4": lambda: bloch_bands(flume, [0.5], row=5),
        "overlap by 1 m": lambda: bloch_bands(flume, [0.5], spacing=9),
        "three rows": lambda: graded_start(lone, 0.3, 0.65),
        "only one each": lambda: tune_reflection_zeros(lone, [0.4, 0.5]),
        "less than half": lambda: wave_packet(flume, wavenumber=0.03, width=0.03),
        "time: got": lambda: wave_packet(flume, time=[], **PACKET),
        "x: got": lambda: wave_packet(flume, x=[0, np.nan], **PACKET),
        "row: got 1.5": lambda: bloch_bands(flume, [0.5], row=1.5),
        "got a Problem": lambda: power_shares(thesis.flume()),
    }
    for complaint, attempt in attempts.items():
        with pytest.raises(InputError, match=complaint):
            attempt()
    with pytest.raises(RunError, match="No passive PTOs"):
        tune_reflection_zeros(thesis.stacks().evaluate(), [0.59, 0.47, 0.37])
