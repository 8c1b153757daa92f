"""What the benchmarks share. Import it first: it holds BLAS and numba to one thread."""

import os
import time

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"

_missed = []


def cpu_seconds(function, *args, **kwargs):
    """The CPU time of one call, and its result."""
    start = time.process_time()
    result = function(*args, **kwargs)
    return time.process_time() - start, result


def check(name, value, *, at_least=None, at_most=None):
    """Print a figure beside its target, and remember a miss."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f">= {at_least:g}" if at_most is None else f"<= {at_most:g}"
    print(f"{name}: {value:.4g} (target {target}){'' if met else '  MISSED'}", flush=True)
    if not met:
        _missed.append(name)


def finish():
    """Exit, with status 1 if a target was missed."""
    raise SystemExit(1 if _missed else 0)
