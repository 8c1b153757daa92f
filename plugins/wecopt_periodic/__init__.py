"""Graded arrays in a flume and in infinite rows, after Westcott (2026)."""

import wecopt

from ._array import scattering_coefficients
from ._bloch import Bands, bloch_bands
from ._flume import Flume
from ._grading import Grading, graded_start, tune_reflection_zeros
from ._packets import Packet, wave_packet
from ._periodic import Periodic
from ._portrait import Portrait, phase_portrait
from ._shares import METRICS, power_shares

__all__ = [
    "Bands",
    "Flume",
    "Grading",
    "Packet",
    "Periodic",
    "Portrait",
    "bloch_bands",
    "graded_start",
    "phase_portrait",
    "power_shares",
    "scattering_coefficients",
    "tune_reflection_zeros",
    "wave_packet",
]


@wecopt.hookimpl
def wecopt_components() -> list[type[wecopt.HydroModel]]:
    return [Flume, Periodic]


@wecopt.hookimpl
def wecopt_metrics() -> list[wecopt.Metric]:
    return list(METRICS)
