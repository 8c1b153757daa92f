"""Chapter 3: five buoys in a flume, at the gap that fits the thesis and at the printed one."""

import matplotlib.pyplot as plt
import numpy as np
from westcott import HIGH, LOW, TABLE_3_1, TABLE_3_2, absorption, flume, options, tunable

from wecopt import optimise
from wecopt_periodic import (
    bloch_bands,
    graded_start,
    phase_portrait,
    power_shares,
    tune_reflection_zeros,
    wave_packet,
)
from wecopt_pto import SpringDamper


def two_gaps(out):
    """The published PTOs and the best ones, with and without the buoys' near fields."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    for ax, gap in zip(axes, (24, 4), strict=True):
        coupled = flume(gap=gap, evanescent="auto")
        best = coupled.evaluate(optimise(tunable(coupled), seed=1).best.design)
        for name, evaluation in {
            "Table 3.1": flume(TABLE_3_1, gap=gap).evaluate(),
            "Table 3.2": flume(gap=gap).evaluate(),
            "Table 3.2, evanescent": coupled.evaluate(),
            "optimised, evanescent": best,
        }.items():
            mean = evaluation.metrics["absorption"]
            power_shares(evaluation).absorption.plot(ax=ax, label=f"{name}: {mean:.4f}")
            print(f"{gap} m gap, {name}: {mean:.4f}")
        ax.set(title=f"{gap} m between the walls", xlabel="ω [rad/s]")
        ax.legend()
    figure.savefig(out / "3_absorption.png")


def uniform_array(out):
    """Band gaps, and the resonances that border them."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), width_ratios=[1, 2], layout="constrained")
    uniform = flume(SpringDamper(resonance=0.44, damping=0)).evaluate()
    bloch_bands(uniform, np.linspace(0.2, 1, 401)).plot(axes[0])
    phase_portrait(uniform, "transmission", real=(0.3, 0.85), imaginary=(-0.06, 0.03)).plot(axes[1])
    axes[1].set_title("Phase of T")
    figure.savefig(out / "3_uniform.png")


def rainbow(out):
    """Dampers draw the zeros of reflection down to the real axis."""
    start = graded_start(flume().evaluate(), LOW, HIGH)
    graded = flume(SpringDamper(stiffness=start.stiffness, damping=start.damping))
    zeros = tune_reflection_zeros(graded.evaluate(), [0.59, 0.47, 0.37, 0.31])
    figure, axes = plt.subplots(3, figsize=(8, 8), sharex=True, layout="constrained")
    designs = {
        "Generic grading, no dampers": {"controller.damping": 0},
        "Generic grading": {},
        "Zeros tuned to the axis": zeros,
    }
    for ax, (name, design) in zip(axes, designs.items(), strict=True):
        evaluation = graded.evaluate(design)
        phase_portrait(evaluation, real=(0.26, 0.72), imaginary=(-0.1, 0.07)).plot(ax)
        ax.set_title(f"{name}: phase of R, absorption {evaluation.metrics['absorption']:.3f}")
    figure.savefig(out / "3_rainbow.png")


def graded_searches(counts):
    """The thesis's two searches, each from its own start and within its own bounds."""
    for count in counts:
        problem = flume(SpringDamper(damping=0), count=count)
        for method in ("generic", "hybrid"):
            start = graded_start(problem.evaluate(), LOW, HIGH, method)
            search = problem.replace(
                controller=SpringDamper(stiffness=start.stiffness, damping=start.damping),
                vary=start.vary,
                maximise="absorption",
            )
            best = optimise(search, seed=1).best.metrics["absorption"]
            print(f"{count} buoys, {method}: from {absorption(search):.4f} to {best:.4f}")


def packets(out):
    """A packet is sent back as a leftward Bloch wave, unless the dampers take it."""
    for name, damping in (("reflected", 0), ("absorbed", TABLE_3_2.damping)):
        evaluation = flume(TABLE_3_2.replace(damping=damping)).evaluate()
        for buoy, wavenumber in ((2, 0.03441), (4, 0.01703)):
            packet = wave_packet(evaluation, wavenumber=wavenumber, width=0.002673)
            packet.plot().savefig(out / f"3_packet_{buoy}_{name}.png")


if __name__ == "__main__":
    given = options(__doc__)
    two_gaps(given.out)
    uniform_array(given.out)
    rainbow(given.out)
    graded_searches([5] if given.quick else [4, 5, 6, 8, 10])
    packets(given.out)
