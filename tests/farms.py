"""Small problems that many tests start from."""

from wecopt import Problem, Real, Site
from wecopt_cylinder import Cylinder
from wecopt_layouts import FreeLayout
from wecopt_pto import SpringDamper
from wecopt_scattering import MultipleScattering, PointAbsorber
from wecopt_seas import PiersonMoskowitz, Regular

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]
ELL = [(0, 0), (120, 0), (120, 30), (30, 30), (30, 120), (0, 120)]


def small_problem(**changes):
    """Four buoys in three regular waves: an evaluation takes under a millisecond."""
    arguments = {
        "site": Site(depth=30, area=SQUARE),
        "device": Cylinder(radius=2, draught=2),
        "layout": FreeLayout(count=4, min_spacing=12),
        "seas": Regular(omega=[1.0, 1.3, 1.6], amplitude=0.5),
        "controller": SpringDamper(damping=2e4),
        "hydro": PointAbsorber(),
        "maximise": "power",
    }
    return Problem(**(arguments | changes))


def wilks_park(count, **changes):
    """The long box of Wilks et al. (2025), with resonance and damping varied per device."""
    arguments = {
        "site": Site(depth=20, area=[(0, 0), (200, 0), (200, 50), (0, 50)]),
        "device": Cylinder(radius=1, draught=1),
        "layout": FreeLayout(count=count, min_spacing=4),
        "seas": PiersonMoskowitz(hs=2),
        "controller": SpringDamper(damping=500, resonance=1.5),
        "hydro": MultipleScattering(evanescent=0),
        "vary": {
            "controller.resonance": Real(0.4, 3, per="device"),
            "controller.damping": Real(20, 2000, log=True, per="device"),
        },
        "maximise": "power",
    }
    return Problem(**(arguments | changes))
