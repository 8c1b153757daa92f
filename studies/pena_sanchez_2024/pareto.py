"""The front of energy against cost, with both gaps and the alignment free."""

from case import DIAMETER, farm_problem, options

from wecopt import Choice, Real, optimise

if __name__ == "__main__":
    arguments = options(__doc__)
    # Whole diameters, as the moorings are cheapest at gaps of exactly two and exactly eight.
    gap = Choice([n * DIAMETER for n in range(2, 21)])
    problem = farm_problem(arguments.quick).replace(
        vary={"layout.gaps.0": gap, "layout.gaps.1": gap, "layout.angle": Real(0, 90)},
        maximise="annual_energy",
        minimise="capex",
    )
    result = optimise(
        problem,
        "nsga2",
        evaluations=40 if arguments.quick else 400,
        seed=1,
        out=arguments.out / "pareto",
        overwrite=True,
    )
    print(result.front.round(2).to_string(index=False))
    cheapest = min(result.optima, key=lambda optimum: optimum.metrics["lcoe"])
    print(f"Least LCoE*: {cheapest.metrics['lcoe'] / 1e3:.3f} €/kWh, for {cheapest.design}")
    response = cheapest.evaluation.response
    state = int((response.waves.probability * response.state_power.sum(axis=1)).argmax())
    figure = response.time_series(state).plot()
    figure.axes[0].set_title(response.waves.name(state))
    figure.savefig(arguments.out / "time_series.png")
    result.plot_front().savefig(arguments.out / "front.png")
