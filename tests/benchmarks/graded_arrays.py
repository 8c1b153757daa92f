"""The default search on Westcott's (2026) arrays, from no start, hydrodynamics included."""

import sys
from pathlib import Path

from timing import check, cpu_seconds, finish

sys.path.insert(0, str(Path(__file__).parents[2] / "studies" / "westcott_2026"))

from westcott import UNIFORM, flume, stacks, tunable

from wecopt import optimise

ARRAYS = {
    "five buoys": (lambda: flume(UNIFORM[0.3], count=5), 0.990),
    "ten buoys": (lambda: flume(UNIFORM[0.3], count=10), 0.999),
    "six stacks": (stacks, 0.956),
}

for name, (build, target) in ARRAYS.items():
    seconds, result = cpu_seconds(lambda build=build: optimise(tunable(build())))
    check(f"{name}, mean absorption", result.best.metrics["absorption"], at_least=target)
    check(f"{name}, CPU seconds", seconds, at_most=10)
finish()
