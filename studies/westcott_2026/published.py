"""Our figures beside those of Westcott (2026) and of a separate implementation of its methods.

Tolerances are about the separate implementation's figures, which a search is free to beat. The
exit status is 1 if one is missed.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import westcott as thesis
from scipy.optimize import brentq
from westcott import BAND, TABLE_3_1, TABLE_3_2, UNIFORM, absorption, finite, flume, stacks

import wecopt
from wecopt_periodic import bloch_bands, power_shares
from wecopt_pto import SpringDamper
from wecopt_seas import Jonswap, Regular

ANGLES = BAND.replace(direction=[0, 30, 60])
AMPLITUDES = (0.01, 0.1, 0.25, 1)


class Case(NamedTuple):
    name: str
    published: str
    reference: list[float]
    tolerance: float
    compute: Callable
    quick: bool = True

    def missed_by(self, ours):
        error = ours - self.reference
        if self.name.startswith("Optimised"):
            error = np.minimum(error, 0)
        return not np.all(np.abs(error) <= self.tolerance)


def both_tables(**options):
    return [absorption(flume(table, **options)) for table in (TABLE_3_1, TABLE_3_2)]


def mean_shares(problem, name):
    shares = power_shares(problem.evaluate())
    return shares[name].weighted(shares.weight).mean("omega").values


def buoy_shares(table):
    shares = mean_shares(flume(table), "device_absorption")[0]
    return shares[:4] / shares.sum()


def spring_for(resonance, build):
    problem = build(SpringDamper(resonance=resonance, damping=0), count=1, seas=Regular(omega=0.5))
    return problem.evaluate().response.pto["stiffness"][0]


def resonances():
    return [
        brentq(lambda omega, spring=spring: spring_for(omega, flume) - spring, 0.3, 0.8, xtol=1e-5)
        for spring in TABLE_3_2.stiffness
    ]


def band_edges():
    uniform = flume(SpringDamper(resonance=0.44, damping=0)).evaluate()
    return np.ravel(bloch_bands(uniform, np.linspace(0.3, 0.9, 121)).gaps)[:3]


def in_spectra():
    grid = {"low": 0.22, "high": 1.26, "points": 201}
    return [absorption(flume(seas=Jonswap(hs=1, tp=17, gamma=g, grid=grid))) for g in (3.3, 1.54)]


def with_surge_and_pitch():
    return [absorption(flume(t, device=thesis.FREE_BUOY)) for t in (TABLE_3_2, thesis.TABLE_3_3)]


def optimised(problem):
    return wecopt.optimise(thesis.tunable(problem), seed=1).best.metrics["absorption"]


def optimised_flumes(**options):
    return [optimised(flume(UNIFORM[0.3], count=count, **options)) for count in (5, 10)]


def stack_damping():
    stack = stacks(UNIFORM[0.3], count=1, seas=Regular(omega=list(UNIFORM)))
    return stack.evaluate().hydrodynamics.radiation_damping.ravel() / 1e3


def sixty_devices(seas):
    return thesis.relative_capture_width(finite(seas=seas).evaluate())


def spread_seas():
    seas = thesis.spread_waves()
    mean = partial(thesis.spread_mean, sixty_devices(seas), seas)
    return [mean(tp=17, gamma=1.54, exponent=1), mean(tp=10, gamma=3.3, exponent=4)]


@cache
def dragging(drag):
    return stacks(drag=drag)


@cache
def with_drag(drag, controller=thesis.TABLE_4_2):
    cases = ({"controller": controller, "seas.amplitude": a} for a in AMPLITUDES)
    return np.array([absorption(dragging(drag).at(case)) for case in cases])


def smallest_ratios():
    return [
        min((with_drag(drag) / with_drag(drag, uniform)).min() for uniform in UNIFORM.values())
        for drag in (0.6, 2)
    ]


def breaching_amplitudes():
    return [dragging(drag).evaluate().metrics["breaching_height"] / 2 for drag in (0.6, 2)]


# fmt: off
CASES = [
    Case("2D, Tables 3.1; 3.2", "0.984; 0.990", [0.9842, 0.9894], 0.001, both_tables),
    Case("Same, evanescent coupling", "–; 0.9901", [0.9827, 0.9883], 0.001,
         partial(both_tables, evanescent="auto")),
    Case("Same, 4 m gap", "0.984; 0.990", [0.9129, 0.9321], 0.001, partial(both_tables, gap=4)),
    Case("Same, 4 m gap, evanescent coupling", "–", [0.8972, 0.9164], 0.002,
         partial(both_tables, gap=4, evanescent="auto")),
    Case("Table 3.2, each buoy's share", "0.443; 0.372; 0.154; 0.030",
         [0.272, 0.361, 0.264, 0.103], 0.003, partial(buoy_shares, TABLE_3_2)),
    Case("Table 3.1, each buoy's share", "0.255; 0.422; 0.255; 0.068",
         [0.151, 0.313, 0.357, 0.180], 0.003, partial(buoy_shares, TABLE_3_1)),
    Case("Table 3.2, resonances [rad/s]", "0.722; 0.563; 0.433; 0.340; 0.310",
         [0.721, 0.563, 0.433, 0.340, 0.310], 0.002, resonances),
    Case("Band edges for a resonance of 0.44 [rad/s]", "about 0.44; 0.65; 0.82",
         [0.420, 0.658, 0.822], 0.005, band_edges),
    Case("JONSWAP, Tp 17 s, γ 3.3; 1.54", "0.95; 0.936", [0.950, 0.935], 0.003, in_spectra),
    Case("With surge and pitch, Tables 3.2; 3.3", "0.988; 0.990", [0.9877, 0.9893], 0.002,
         with_surge_and_pitch),
    Case("Optimised, 5; 10 buoys", "0.990; –", [0.9904, 0.9999], 0.001, optimised_flumes, False),
    Case("Optimised, 4 m gap, evanescent coupling", "–", [0.9609, 0.9989], 0.002,
         partial(optimised_flumes, gap=4, evanescent="auto"), False),
    Case("Stacks, Table 4.1", "0.941", [0.9418], 0.001,
         lambda: [absorption(stacks(thesis.TABLE_4_1, count=5, period=25, spacing=25))]),
    Case("Stacks, Table 4.2, χ = 90°; 60°; 30°", "0.9489; 0.955; over 0.90",
         [0.9491, 0.9556, 0.9028], 0.001, lambda: mean_shares(stacks(seas=ANGLES), "absorption")),
    Case("Optimised, six stacks", "–", [0.9571], 0.001, lambda: [optimised(stacks())], False),
    Case("Table 5.1, uniform springs [kN/m]", "−506; −635; −727", [-507.0, -635.2, -727.3], 1.5,
         lambda: [spring_for(omega, stacks) / 1e3 for omega in UNIFORM]),
    Case("Best damper of a resonant stack [kN s/m]", "63.9; 50.1; 47.8", [64.2, 58.3, 51.2], 0.5,
         stack_damping),
    Case("60 devices, relative capture width, χ = 90°; 60°; 30°", "plotted", [1.090, 1.007, 0.788],
         0.005, lambda: thesis.band_mean(sixty_devices(ANGLES)), False),
    Case("Same, in a broad; a narrow spread sea", "0.95; 0.72", [0.957, 0.702], 0.01, spread_seas,
         False),
    Case("Cd 0.6, amplitude 0.01; 0.1; 0.25; 1 m", "plotted", [0.933, 0.826, 0.718, 0.487], 0.003,
         partial(with_drag, 0.6)),
    Case("Cd 2, the same amplitudes", "plotted", [0.900, 0.675, 0.519, 0.288], 0.003,
         partial(with_drag, 2)),
    Case("Smallest ratio of graded to uniform, Cd 0.6; 2", "at least 1.20", [1.235, 1.191], 0.005,
         smallest_ratios),
    Case("Breaching amplitude [m], Cd 0.6; 2", "0.25; 0.5", [0.247, 0.487], 0.005,
         breaching_amplitudes),
]
# fmt: on


def main():
    given, missed = thesis.options(__doc__), False
    lines = ["| Case | Published | Reference | Ours | Tolerance |", "|---|---|---|---|---|"]
    print(*lines, sep="\n")
    for case in CASES:
        if case.quick or not given.quick:
            ours = np.array(case.compute())
            miss = case.missed_by(ours)
            figures = ("; ".join(f"{x:.4g}" for x in values) for values in (case.reference, ours))
            verdict = f"{case.tolerance:g}{', MISSED' if miss else ''}"
            lines.append(f"| {' | '.join([case.name, case.published, *figures, verdict])} |")
            print(lines[-1], flush=True)
            missed |= miss
    (given.out / "published.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
