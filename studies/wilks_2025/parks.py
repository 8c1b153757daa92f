"""The parks of Wilks et al. (2025): our search beside a genetic algorithm, and Figures 2 to 8."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import wecopt
from wecopt import Problem, Real, Site, optimise
from wecopt_cylinder import Cylinder
from wecopt_layouts import FreeLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering
from wecopt_seas import PiersonMoskowitz

BOXES = {"long": (200, 50), "square": (100, 100)}


def park(box, count):
    length, width = BOXES[box]
    return Problem(
        site=Site(depth=20, area=[(0, 0), (length, 0), (length, width), (0, width)]),
        device=Cylinder(radius=1, draught=1),
        layout=FreeLayout(count=count, min_spacing=4),
        hydro=MultipleScattering(evanescent=0),
        seas=PiersonMoskowitz(hs=2),
        controller=SpringDamper(damping=500, resonance=1.5),
        vary={
            "controller.resonance": Real(0.4, 3, per="device"),
            "controller.damping": Real(20, 2000, log=True, per="device"),
        },
        maximise="power",
    )


def as_in_the_paper(problem):
    """The same park, with the paper's variables and its 100 frequencies."""
    return problem.replace(
        seas=PiersonMoskowitz(hs=2, grid={"low": 0.4, "high": 4, "points": 100}),
        controller=SpringDamper(damping=500, stiffness=0),
        vary={
            "controller.stiffness": Real(-1e5, 1e5, per="device"),
            "controller.damping": Real(0, 2000, per="device"),
        },
    )


def grading(best):
    """Spearman's correlation of resonance with distance down-wave: -1 is a perfect grading."""
    resonances = pd.Series(best.design["controller.resonance"])
    return resonances.corr(pd.Series(best.positions[:, 0]), method="spearman")


def panels(path, draw, items, size):
    figure = Figure(figsize=size, layout="constrained")
    for ax, item in zip(figure.subplots(2, (len(items) + 1) // 2).flat, items, strict=False):
        draw(item, ax)
    figure.savefig(path, dpi=130)


def draw_parks(bests, box, numbers, out):
    def layout(count, ax):
        wecopt.plot_layout(bests[count], "frequency", ax=ax)

    def field(omega, ax):
        wecopt.plot_wave_field(bests[max(bests)], omega, ax=ax)

    size = (14, 6) if box == "long" else (12, 10)
    panels(out / f"figure_{numbers[0]}_layouts_{box}.png", layout, list(bests), size)
    panels(out / f"figure_{numbers[1]}_fields_{box}.png", field, [0.7, 0.85, 1.0, 1.15], size)


def draw_power(table, out):
    figure = Figure(figsize=(10, 4), layout="constrained")
    total, each = figure.subplots(1, 2)
    for box, rows in table.groupby("box"):
        for column, name, style in (("ours", "default search", "o-"), ("ga", "genetic", "s--")):
            total.plot(rows["count"], rows[column], style, label=f"{box} box, {name}")
            each.plot(rows["count"], rows[column] / rows["count"], style)
    total.set(xlabel="devices", ylabel="power [kW]")
    each.set(xlabel="devices", ylabel="power per device [kW]")
    total.legend()
    figure.savefig(out / "figure_6_power.png", dpi=130)


def draw_spectra(optima, out):
    figure = Figure(figsize=(11, 4), layout="constrained")
    for ax, (box, bests) in zip(figure.subplots(1, 2), optima.items(), strict=True):
        for count, best in bests.items():
            spectrum = wecopt.absorption_spectrum(best)
            ax.plot(spectrum.omega, spectrum.power.sum("device") / 1e3, label=f"{count} devices")
        sea = ax.twinx()
        density = wecopt.waves.pierson_moskowitz(spectrum.omega.values, 2.0)
        sea.fill_between(spectrum.omega, density, color="grey", alpha=0.2)
        sea.set(ylabel="sea (shaded) [m² s/rad]", ylim=0)
        ax.set(title=f"{box} box", xlabel="ω [rad/s]", xlim=(0.4, 2.5))
        ax.set(ylabel="power at unit amplitude [kW/m²]", ylim=0)
        ax.legend()
    figure.savefig(out / "figure_8_spectra.png", dpi=130)


def main(out, quick, workers):
    counts = (8, 12) if quick else (8, 12, 18, 25)
    ours, theirs, repeats = (200, 400, 3) if quick else (2000, 20_000, 20)
    options = {"seed": 1, "workers": workers}
    out.mkdir(parents=True, exist_ok=True)
    optima, rows = {box: {} for box in BOXES}, []
    for box, numbers in (("long", (2, 3)), ("square", (4, 5))):
        for count in counts:
            problem = park(box, count)
            best = optima[box][count] = optimise(problem, evaluations=ours, **options).best
            bred = optimise(
                as_in_the_paper(problem), "ga", evaluations=theirs, population=200, **options
            )
            powers = {"ours": best.metrics["power"] / 1e3, "ga": bred.best.metrics["power"] / 1e3}
            rows.append({"box": box, "count": count, **powers, "grading": grading(best)})
            print(
                f"{box} box, {count} devices: {powers['ours']:.1f} kW against {powers['ga']:.1f}",
                flush=True,
            )
        draw_parks(optima[box], box, numbers, out)
    table = pd.DataFrame(rows)
    table.to_csv(out / "parks.csv", index=False)
    draw_power(table, out)
    draw_spectra(optima, out)
    spread = optimise(park("long", 10), evaluations=ours, repeats=repeats, **options)
    spread.plot_repeats().savefig(out / "figure_7_repeats.png", dpi=130)
    print(table.round(2).to_string(index=False))
    print(f"Ten devices, {repeats} seeds [kW]:", sorted((spread.repeats.power / 1e3).round(1)))
    print(*(f"Warning: {warning}" for warning in spread.warnings), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small parks and short searches")
    parser.add_argument("--out", type=Path, default=Path("runs/wilks_2025"))
    parser.add_argument("--workers", type=int, default=1)
    main(**vars(parser.parse_args()))
