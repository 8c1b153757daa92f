"""Chapter 4: graded stacks of cylinders, and the farm of 60 cut from them, in spread seas."""

import matplotlib.pyplot as plt
import numpy as np
import westcott as thesis
from westcott import BAND, TABLE_4_1, band_mean, finite, relative_capture_width, stacks

from wecopt import AtLeast, optimise
from wecopt_periodic import bloch_bands, phase_portrait, power_shares
from wecopt_pto import SpringDamper
from wecopt_seas import Regular

SEAS = {"broad": {"gamma": 1.54, "exponent": 1}, "narrow": {"gamma": 3.3, "exponent": 4}}


def five_stacks(out):
    """The rows' band gaps overlap, and together cover the band."""
    evaluation = stacks(TABLE_4_1, count=5, period=25, spacing=25).evaluate()
    figure, axes = plt.subplot_mosaic("024;RRR", figsize=(10, 7), layout="constrained")
    for row in (0, 2, 4):
        bands = bloch_bands(evaluation, np.linspace(0.25, 0.8, 221), row=row)
        bands.plot(axes[str(row)]).set_title(f"Stack {row + 1}")
    portrait = phase_portrait(evaluation, real=(0.27, 0.7), imaginary=(-0.06, 0.04))
    portrait.plot(axes["R"]).set_title("Phase of R")
    figure.savefig(out / "4_five_stacks.png")
    print(f"Five stacks: {evaluation.metrics['absorption']:.4f}")


def six_stacks(out, seas):
    """Infinite rows against rows of ten, at three angles."""
    shares = power_shares(stacks(seas=seas).evaluate())
    widths = relative_capture_width(finite(seas=seas).evaluate())
    figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    panels = {
        "Stacks: absorption": shares.absorption.values,
        "60 devices: relative capture width": widths,
    }
    for ax, (name, values) in zip(axes, panels.items(), strict=True):
        ax.plot(shares.omega, values, label=[f"χ = {90 - d:g}°" for d in seas.direction])
        ax.set(title=name, xlabel="ω [rad/s]")
        print(f"{name} at χ = 90°, 60° and 30°: {band_mean(values).round(4)}")
    axes[0].legend()
    figure.savefig(out / "4_six_stacks.png")


def searches(evaluations):
    """The most power, and then the best shelter that still absorbs 90%."""
    most = thesis.tunable(stacks())
    shelter = most.replace(
        maximise=(), minimise="transmission", subject_to={"absorption": AtLeast(0.9)}
    )
    for name, problem in (("power", most), ("shelter", shelter)):
        metrics = optimise(problem, evaluations=evaluations, seed=1).best.metrics
        figures = (f"{key} {metrics[key]:.4f}" for key in ("absorption", "transmission"))
        print(f"Six stacks tuned for {name}:", *figures)


def wave_field(out):
    """Each frequency travels as far as the row that resonates with it."""
    evaluation = stacks(seas=Regular(omega=[0.52, 0.43, 0.35], direction=30)).evaluate()
    x, y = np.meshgrid(np.linspace(-60, 260, 257), np.linspace(-45, 45, 73))
    motion = evaluation.response.raos[0].amplitudes
    fields = evaluation.hydrodynamics.elevation(np.column_stack([x.ravel(), y.ravel()]), motion)
    figure, axes = plt.subplots(3, figsize=(9, 7), sharex=True, layout="constrained")
    for ax, omega, field in zip(axes, evaluation.waves.omega, fields, strict=True):
        mesh = ax.pcolormesh(x, y, np.abs(field).reshape(x.shape), vmin=0, vmax=1.4)
        ax.set(title=f"{omega} rad/s, χ = 60°", ylabel="y [m]", aspect="equal")
    axes[-1].set_xlabel("x [m]")
    figure.colorbar(mesh, ax=axes, label="amplitude / incident amplitude")
    figure.savefig(out / "4_wave_field.png")


def spread_seas(out, seas, columns):
    """The graded farm against a uniform one that is tuned anew to every peak period."""
    farm, periods = finite(seas=seas, columns=columns), np.arange(6, 23, 2)
    resonances = 2 * np.pi / np.clip(periods, 10.3, 20.9)
    stack = stacks(SpringDamper(damping=0), count=1, seas=Regular(omega=resonances)).evaluate()
    dampers = stack.hydrodynamics.radiation_damping.ravel()
    ptos = [SpringDamper(resonance=w, damping=b) for w, b in zip(resonances, dampers, strict=True)]
    graded = relative_capture_width(farm.evaluate())
    uniform = [relative_capture_width(farm.at({"controller": pto}).evaluate()) for pto in ptos]
    figure, ax = plt.subplots(layout="constrained")
    for name, shape in SEAS.items():
        for array, widths in (("graded", [graded] * len(periods)), ("re-tuned uniform", uniform)):
            means = [
                thesis.spread_mean(width, seas, tp=tp, **shape)
                for width, tp in zip(widths, periods, strict=True)
            ]
            ax.plot(periods, means, "o-" if array == "graded" else "s:", label=f"{array}, {name}")
            mean = np.mean(means[2:-1])
            print(f"{6 * columns} devices, {array}, {name} seas, Tp 10 to 20 s: {mean:.3f}")
    ax.set(xlabel="Tp [s]", ylabel="relative capture width", title=f"{6 * columns} devices")
    ax.legend()
    figure.savefig(out / f"4_spread_seas_{6 * columns}.png")


if __name__ == "__main__":
    given = thesis.options(__doc__)
    five_stacks(given.out)
    six_stacks(given.out, BAND.replace(direction=[0, 30, 60], points=24 if given.quick else 71))
    searches(150 if given.quick else 1000)
    wave_field(given.out)
    for columns in [5] if given.quick else [5, 10]:
        spread_seas(given.out, thesis.spread_waves(3 if given.quick else 1), columns)
