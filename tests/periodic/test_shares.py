"""The metrics, on random arrays under both models."""

import numpy as np
import pytest

from wecopt import Controller, InputError, Problem, Response, Site
from wecopt.waves import energy_flux
from wecopt_barge import Barge
from wecopt_cylinder import Cylinder
from wecopt_layouts import FixedLayout
from wecopt_periodic import Flume, Periodic, power_shares
from wecopt_pto import Optimal, SpringDamper, Tuned
from wecopt_scattering import MultipleScattering
from wecopt_seas import Jonswap, Regular

FATES = ("absorption", "reflection", "transmission")
GRID = {"low": 0.5, "high": 1.5, "points": 6}


class Latching(Controller):
    """Stands for any controller whose motion is not linear in the waves."""

    class Result(Response):
        absorbed = state_motion = None

    def respond(self, hydrodynamics, seas):
        return self.Result(hydrodynamics, seas)


def random_flume(rng, **options):
    sizes, dofs = rng.uniform(2, 6, (3, 2)), (["heave"], ["pitch", "heave", "surge"], ["surge"])
    devices = [
        Barge(length=2 * half, width=3, draught=draught, dofs=free, **options)
        for (half, draught), free in zip(sizes, dofs, strict=True)
    ]
    x = rng.permutation(3) * 15 + rng.uniform(0, 2, 3)
    layout = FixedLayout(positions=np.outer(x, [1, 0]), headings=rng.choice([0, 180], 3))
    return assemble(rng, devices, layout, Flume(), rng.choice([0, 180]))


def random_rows(rng, **options):
    sizes, dofs = rng.uniform(2, 4, (3, 2)), (["heave"], ["roll", "heave", "surge"], ["sway"])
    devices = [
        Cylinder(radius=radius, draught=draught, dofs=free, **options)
        for (radius, draught), free in zip(sizes, dofs, strict=True)
    ]
    positions = np.array([[0, 0], [0, 15], [45, 0]]) + rng.uniform(-2, 2, (3, 2))
    layout = FixedLayout(positions=positions, headings=rng.uniform(0, 360, 3))
    return assemble(rng, devices, layout, Periodic(period=rng.uniform(32, 60)), rng.uniform(0, 360))


def assemble(rng, devices, layout, hydro, direction):
    controller = SpringDamper(damping=rng.uniform(1e4, 1e5, 3), stiffness=rng.uniform(0, 5e4, 3))
    seas = Regular(omega=rng.uniform(0.5, 1.6), direction=direction)
    return Problem(
        site=Site(depth=15),
        device=devices,
        layout=layout,
        hydro=hydro,
        seas=seas,
        controller=controller,
    )


def irregular(problem):
    return problem.replace(
        seas=Jonswap(hs=2, tp=7, direction=problem.parts.seas.direction, grid=GRID)
    )


either_model = pytest.mark.parametrize("build", [random_flume, random_rows])


@either_model
@pytest.mark.parametrize("seed", range(4))
def test_power_drag_reflection_and_transmission_add_up(build, seed):
    velocity = ("absolute", "relative")[seed % 2]
    problem = build(np.random.default_rng(seed), drag_coefficient=1, drag_velocity=velocity)
    evaluation, hydro, seas = problem.evaluate(), problem.parts.hydro, problem.parts.seas
    crest = (
        3 if isinstance(hydro, Flume) else hydro.period * abs(np.cos(np.radians(seas.direction)))
    )
    incident, metrics = crest * energy_flux(seas.omega, 15), evaluation.metrics
    drag = evaluation.response.drag_loss / incident
    assert abs(drag) > 1e-4
    assert metrics["absorption"] == pytest.approx(metrics["power"] / incident, rel=1e-9)
    assert drag + sum(metrics[name] for name in FATES) == pytest.approx(1, abs=1e-6)


@either_model
@pytest.mark.parametrize("seed", range(3))
def test_results_hold_still_when_the_truncation_is_doubled(build, seed):
    problem = irregular(build(np.random.default_rng(seed)))
    usual = problem.evaluate()
    hydro = problem.parts.hydro.replace(evanescent=2 * usual.hydrodynamics.modes, tolerance=1e-8)
    finer = power_shares(problem.replace(hydro=hydro).evaluate())
    assert abs(finer - power_shares(usual)).to_dataarray().max() < 1e-3


def test_rows_of_turned_barges_conserve_energy():
    problem = random_rows(np.random.default_rng(0)).replace(
        device=Barge(length=4, width=7, draught=3, dofs=["surge", "heave"])
    )
    metrics = problem.evaluate().metrics
    assert sum(metrics[name] for name in FATES) == pytest.approx(1, abs=1e-6)


@either_model
@pytest.mark.parametrize("controller", [Tuned(), Optimal()], ids=["tuned", "optimal"])
def test_any_linear_controller_has_shares(build, controller):
    problem = build(np.random.default_rng(1)).replace(controller=controller)
    problem = problem.replace(seas=problem.parts.seas.replace(omega=[0.6, 0.9]))
    evaluation = problem.evaluate()
    shares = power_shares(evaluation)
    power = evaluation.response.absorbed / evaluation.hydrodynamics.incident_power
    assert shares.device_absorption.values[:, 0] == pytest.approx(power, abs=1e-6)
    assert shares.loss.values == pytest.approx(0, abs=1e-6)


def test_metrics_are_means_weighted_by_variance():
    evaluation = irregular(random_flume(np.random.default_rng(2), mooring_damping=1e4)).evaluate()
    shares, variance = power_shares(evaluation), evaluation.waves.variance[0]
    assert shares.loss.min() > 0
    assert shares.weight.values == pytest.approx(variance / variance.sum())
    for name in FATES:
        assert evaluation.metrics[name] == pytest.approx(np.average(shares[name], weights=variance))


@either_model
@pytest.mark.parametrize("drag", [0, 1])
@pytest.mark.parametrize("metric", [*FATES, "q_factor"])
def test_adjoint_gradients_match_differences(build, drag, metric, monkeypatch):
    rng = np.random.default_rng(3)
    problem = irregular(build(rng, drag_coefficient=drag))
    parts = problem.parts
    design = {
        "layout.positions": np.array(parts.layout.positions),
        "controller.damping": np.array(parts.controller.damping),
        "controller.stiffness": np.array(parts.controller.stiffness),
    }
    designs, evaluate = [], problem.evaluate
    monkeypatch.setattr(problem, "evaluate", lambda given: designs.append(given) or evaluate(given))
    gradient = problem.gradient(design, metric)
    assert len(designs) == 1
    for path, value in design.items():
        step = 1e-4 * np.abs(value).mean() * rng.normal(size=value.shape)
        up, down = (evaluate({path: value + sign * step}).metrics[metric] for sign in (1, -1))
        assert np.sum(gradient[path] * step) == pytest.approx((up - down) / 2, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"hydro": MultipleScattering()}, "'multiple-scattering'"),
        ({"controller": Latching()}, "'Latching'"),
    ],
)
def test_a_goal_without_meaning_is_refused_up_front(changes, complaint):
    problem = random_rows(np.random.default_rng(0))
    with pytest.raises(InputError, match=complaint):
        problem.replace(minimise="transmission", **changes)
