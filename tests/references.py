"""Independent whole-array BEM results. Each file in reference/ states its solver and meshes."""

import json
from pathlib import Path

import numpy as np


def load_reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())


def worst_errors(hydrodynamics, reference):
    """The worst error of each quantity, as a share of the diagonal scale at its frequency."""
    errors = {}
    for name in ("added_mass", "radiation_damping"):
        expected = np.array(reference[name])
        diagonal = np.abs(np.einsum("wii->wi", expected))
        scale = np.sqrt(diagonal[:, :, None] * diagonal[:, None, :])
        errors[name] = np.max(np.abs(getattr(hydrodynamics, name) - expected) / scale)
    expected = np.array(reference["excitation_real"]) + 1j * np.array(reference["excitation_imag"])
    kinds = np.array([dof.split(":")[1] for dof in reference["dofs"]])
    scale = np.stack([np.abs(expected[..., kinds == kind]).max(axis=(1, 2)) for kind in kinds], 1)
    errors["excitation"] = np.max(np.abs(hydrodynamics.excitation - expected) / scale[:, None])
    return errors
