import json

import numpy as np
import pytest
import shapely

from runs.toys import box, buoy, park
from wecopt import AtLeast, AtMost, InputError, Real, RunError, Site, load_run, optimise
from wecopt_costs import DeviceCost
from wecopt_scattering import PointAbsorber
from wecopt_seas import Regular

OMEGAS = [1.8, 2.0, 2.2, 2.4, 2.6]


def bound(omega):
    """A heaving body of revolution takes at most the flux in a width of 1/k, here in deep water."""
    return 1025 * 9.81**3 / (4 * omega**3)


@pytest.fixture(scope="module")
def tuned():
    return optimise(buoy(conditions={"seas.omega": OMEGAS}), evaluations=400, seed=1)


def test_every_condition_reaches_its_own_optimum_within_the_budget(tuned):
    assert [case.condition for case in tuned.conditions] == [{"seas.omega": w} for w in OMEGAS]
    powers = [case.best.metrics["power"] for case in tuned.conditions]
    assert powers == pytest.approx([bound(omega) for omega in OMEGAS], rel=2e-3)
    assert 360 < tuned.evaluations <= 400
    assert sum(len(case.history) for case in tuned.conditions) == len(tuned.history)
    assert tuned.best is tuned.conditions[2].best
    for case, power in zip(tuned.conditions, powers, strict=True):
        assert case.best.evaluation.metrics["power"] == power
    listed = json.loads(json.dumps(tuned.to_dict()))["conditions"]
    assert [item["best"]["metrics"]["power"] for item in listed] == powers


def test_the_cross_table_holds_each_design_in_each_condition(tuned):
    table = tuned.cross.pivot(index="design_for", columns="used_in", values="power")
    first, last = tuned.conditions[0], tuned.conditions[-1]
    direct = tuned.problem.at(last.condition).evaluate(first.best.design).metrics["power"]
    assert table.loc[first.label, last.label] == pytest.approx(direct)
    assert table.idxmax().tolist() == list(table.columns)
    assert not tuned.cross.refitted.any()


def test_a_design_between_conditions_is_as_good_as_one_solved_there(tuned):
    design = tuned.design_at({"seas.omega": 2.1})
    power = tuned.problem.at({"seas.omega": 2.1}).evaluate(design).metrics["power"]
    assert power == pytest.approx(bound(2.1), rel=2e-3)
    assert tuned.design_at({"seas.omega": 2}) == tuned.conditions[1].best.design
    for wrong, message in ((2.1, "Expected a case's name"), ({"seas.omga": 2}, "omega")):
        with pytest.raises(InputError, match=message):
            tuned.design_at(wrong)


def test_a_gain_in_an_outer_condition_comes_back_to_its_neighbours():
    def ridge(evaluation):
        """A broad hill, and a higher peak that is a needle in all conditions but the last."""
        x, width = evaluation.design["controller.stiffness"], evaluation.parts.seas.amplitude
        return np.exp(-((x + 0.5) ** 2)) + 2 * np.exp(-(((x - 0.7) / width) ** 2))

    problem = buoy(
        vary={"controller.stiffness": Real(-1, 1)},
        maximise=ridge,
        conditions={"seas.amplitude": [0.001, 0.003, 0.01, 0.03, 0.3]},
    )
    result = optimise(problem, evaluations=500, seed=1)
    assert all(case.best.metrics["ridge"] > 2.2 for case in result.conditions)


def test_conditions_may_change_the_area_the_depth_and_the_number_of_devices(tmp_path):
    cases = [
        {"name": "long", "site.area": shapely.box(0, 0, 90, 10)},
        {"name": "square", "site": Site(depth=9, area=box(30, 30))},
        {"name": "more", "layout.count": 4, "seas": Regular(omega=2.0, direction=30)},
    ]
    problem = park(conditions=cases, subject_to={"max_motion": AtMost(1.2)})
    optimise(problem, evaluations=200, seed=1, out=tmp_path)
    run = load_run(tmp_path)
    assert [len(case.best.devices) for case in run.conditions] == [3, 3, 4]
    between = {"site.area": box(45, 20)}
    designs = [(case.label, run.design_at(case.label)) for case in run.conditions]
    for condition, design in [*designs, (between, run.design_at(between, evaluations=30))]:
        assert not [w for w in problem.at(condition).evaluate(design).warnings if "Motion" not in w]
    assert run.cross.refitted.tolist()[2::3] == [True, True, False]
    for case in run.conditions:
        assert case.history["controller.damping.2"].between(100, 1e5).all()
        assert (case.history["layout.positions.3.x"].notna() == (case.label == "more")).all()
    again = optimise(problem, "ga", evaluations=6, start=tmp_path)
    for new, old in zip(again.conditions, run.conditions, strict=True):
        assert new.best.metrics["power"] >= old.best.metrics["power"] * (1 - 1e-9)


@pytest.mark.parametrize("search", ["auto", "nsga2"])
def test_each_condition_has_a_front_in_every_repeat(search):
    problem = buoy(minimise="max_motion", conditions={"seas.amplitude": [1, 2]})
    result = optimise(problem, search, evaluations=100, seed=1, repeats=2, polish=True)
    assert result.evaluations <= 200
    assert result.repeats.condition.tolist() == ["seas.amplitude = 1", "seas.amplitude = 2"] * 2
    for case in result.conditions:
        assert len(case.front) > 3
        assert case.front.power.is_monotonic_decreasing
        assert case.front.max_motion.is_monotonic_decreasing


@pytest.mark.parametrize("mode", ["each", "mean"])
def test_conditions_that_differ_in_a_price_share_their_hydrodynamics(mode):
    solves = []

    class Counted(PointAbsorber):
        def solve(self, farm, omega, directions):
            solves.append(farm)
            return super().solve(farm, omega, directions)

    problem = buoy(
        hydro=Counted(),
        vary={"device.draught": Real(0.5, 1.5)},
        cost=DeviceCost(each=1),
        conditions={"cost.device.each": [1, 2, 3]},
    )
    result = optimise(problem, "sweep", points=12, mode=mode)
    assert result.evaluations == 36
    assert len(solves) < 20


@pytest.mark.parametrize("budget", [5, 6, 11, 23])
@pytest.mark.parametrize("mode", ["each", "worst"])
def test_the_smallest_budgets_still_serve_every_condition(mode, budget):
    result = optimise(buoy(conditions={"seas.omega": OMEGAS}), evaluations=budget, mode=mode)
    assert result.evaluations <= budget
    assert all(case.best for case in result.conditions)


def test_a_condition_with_nothing_feasible_is_named_and_the_others_stand():
    problem = buoy(subject_to={"power": AtLeast(100)}, conditions={"seas.amplitude": [0.01, 1]})
    result = optimise(problem, "cma", evaluations=60, seed=1)
    assert [case.best is None for case in result.conditions] == [True, False]
    assert "No feasible design" in result.warnings[0]
    assert "seas.amplitude = 0.01" in result.warnings[0]
    with pytest.raises(RunError, match="power is"):
        result.design_at({"seas.amplitude": 0.02}, evaluations=20)
