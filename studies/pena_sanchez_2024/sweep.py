"""Maps of q, cost and LCoE* over both gaps and three alignments, with and without control."""

import itertools

import matplotlib.pyplot as plt
import pandas as pd
from case import ALIGNMENTS, DIAMETER, farm_problem, one_device, options, with_damper

GAPS = range(2, 21)  # in diameters


def sweep(problem, gaps=GAPS):
    """A row for each layout. As in the paper, q compares with one device that stands alone."""
    alone = one_device(problem).evaluate().metrics["annual_energy"]
    rows = []
    for d12, d23, alignment in itertools.product(gaps, gaps, ALIGNMENTS):
        design = {"layout.gaps": [d12 * DIAMETER, d23 * DIAMETER], "layout.angle": 90 - alignment}
        metrics = problem.evaluate(design).metrics
        rows.append(
            {
                "alignment": alignment,
                "d12": d12,
                "d23": d23,
                "energy": metrics["annual_energy"],
                "q": metrics["annual_energy"] / (metrics["count"] * alone),
                "capex": metrics["capex"] / 1e6,
                "lcoe": metrics["lcoe"] / 1e3,
            }
        )
    return pd.DataFrame(rows)


def draw_map(axes, table, column, best, **style):
    grid = table.pivot(index="d23", columns="d12", values=column)
    mesh = axes.pcolormesh(grid.columns, grid.index, grid, **style)
    winner = table.loc[table[column].agg(best)]
    axes.plot(winner.d12, winner.d23, "o", color="darkorange", markeredgecolor="white")
    axes.set(xlabel="$d_{12}$ [diameters]", ylabel="$d_{23}$ [diameters]", aspect=1)
    axes.set(xticks=range(2, 21, 3), yticks=range(2, 21, 3))
    return mesh


def draw_maps(tables, column, label, best):
    """A row of maps for each controller, with the best layout of each map marked."""
    figure, rows = plt.subplots(len(tables), len(ALIGNMENTS), figsize=(12, 7), layout="constrained")
    for row, (name, table) in zip(rows, tables.items(), strict=True):
        scale = {"vmin": table[column].min(), "vmax": table[column].max()}
        for axes, (alignment, part) in zip(row, table.groupby("alignment"), strict=True):
            mesh = draw_map(axes, part, column, best, **scale)
            axes.set_title(f"{name}, {alignment}°")
        figure.colorbar(mesh, ax=row, label=label)
    return figure


def draw_cost(table):
    figure, axes = plt.subplots(layout="constrained")
    mesh = draw_map(axes, table[table.alignment == 0], "capex", "idxmin")
    figure.colorbar(mesh, label="CapEx* [M€]")
    return figure


def report(tables):
    for name, table in tables.items():
        for goal, column, best in (
            ("most energy", "q", "idxmax"),
            ("least LCoE*", "lcoe", "idxmin"),
        ):
            winners = table.loc[table.groupby("alignment")[column].agg(best)]
            print(f"\n{name}, {goal}:\n{winners.round(4).to_string(index=False)}")
    spectral, damper = tables["spectral"], tables["damper"]
    for column, best in (("energy", "idxmax"), ("lcoe", "idxmin")):
        chosen = spectral[column][damper[column].agg(best)]
        change = chosen / spectral[column][spectral[column].agg(best)] - 1
        print(f"Under control, the damper's best layout for {column} differs by {change:+.1%}.")


if __name__ == "__main__":
    arguments = options(__doc__)
    problem, out = farm_problem(arguments.quick), arguments.out
    gaps = GAPS[::6] if arguments.quick else GAPS
    tables = {"spectral": sweep(problem, gaps), "damper": sweep(with_damper(problem), gaps)}
    pd.concat(tables, names=["controller"]).droplevel(1).to_csv(out / "sweep.csv")
    draw_maps(tables, "q", "q-factor", "idxmax").savefig(out / "q.png")
    draw_maps(tables, "lcoe", "LCoE* [€/kWh]", "idxmin").savefig(out / "lcoe.png")
    draw_cost(tables["spectral"]).savefig(out / "cost.png")
    report(tables)
