"""From a mesh as it was drawn to the surface that the water touches."""

from typing import Any, NamedTuple, NoReturn

import numpy as np

from wecopt import InputError
from wecopt.waves import Floats, Integers

from ._hydrostatics import moments
from ._panels import (
    PRECISION,
    UP,
    clip,
    edges,
    extent,
    solid,
    touching,
    weld,
    with_image,
)


class Surface(NamedTuple):
    """The wetted panels (n_panel, 4, 3), and what was repaired to get them."""

    panels: Floats
    repairs: tuple[str, ...]


def as_panels(mesh: Any, name: str) -> Floats:
    """The corners of a Capytaine mesh, or of a pair of vertices and faces."""
    if hasattr(mesh, "merged"):
        mesh = mesh.merged().vertices, mesh.merged().faces
    try:
        points, faces = mesh
        vertices = np.asarray(points, dtype=float)
        index = np.array([[*face, face[-1]] if len(face) == 3 else face for face in faces])
        if vertices.shape[1:] != (3,) or index.shape[1:] != (4,) or index.min() < 0:
            raise ValueError(f"got shapes {vertices.shape} and {index.shape}")
        panels = vertices[index]
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"{name}: expected a Capytaine mesh, or vertices (n_vertex, 3) and faces of three or "
            f"four indices each, counted from 0 ({error})."
        ) from None
    if not np.isfinite(panels).all():
        raise InputError(f"{name}: some coordinates of the mesh are not finite numbers.")
    return panels


def wetted(panels: Floats, name: str, submerged: bool) -> Surface:
    """The part of a mesh below z = 0, without any lid. An unsound one raises `InputError`."""
    tolerance = PRECISION * extent(panels)
    surface = clip(solid(panels, tolerance), UP, 5 * tolerance)
    if not len(surface):
        _refuse(name, surface, f"is dry: its lowest point is {panels[..., 2].min():.4g} m above "
                "the water. Check the waterline, and that z points up")  # fmt: skip
    repairs = []
    vertices, faces = weld(surface, tolerance)
    first = np.unique(np.sort(_cycles(faces), axis=1), axis=0, return_index=True)[1]
    if len(first) < len(faces):
        surface = surface[np.sort(first)]
        repairs.append(
            f"{name}: {len(faces) - len(first)} panels stood twice. One of each is kept."
        )
    for axis in (1, 0):
        lying = np.abs(_holes(surface, tolerance)[:, axis]) < 5 * tolerance
        if lying.any() and min(-vertices[:, axis].min(), vertices[:, axis].max()) < 5 * tolerance:
            surface = with_image(surface, axis)
            repairs.append(
                f"{name}: the hull is open along {'xy'[axis]} = 0, and is mirrored there."
            )
    _check(surface, name, submerged, tolerance)
    return Surface(surface, tuple(repairs))


def _cycles(faces: Integers) -> Integers:
    """Faces in which a triangle's repeated vertex is -1."""
    return np.where(faces == np.roll(faces, 1, axis=1), -1, faces)


def _check(surface: Floats, name: str, submerged: bool, tolerance: float) -> None:
    top, holes = surface[..., 2].max(), _holes(surface, tolerance)
    if top < 0 and (np.abs(holes[:, 2] - top) < tolerance).any():
        _refuse(name, surface, f"is sunken: it ends in an open rim {-top:.4g} m under water. "
                "Move the waterline to that rim")  # fmt: skip
    if len(holes):
        x, y, z = holes[0].round(6) + 0.0
        _refuse(name, surface, f"leaks: {len(holes)} edges under water have no neighbour, one at "
                f"({x:.4g}, {y:.4g}, {z:.4g}). Close the holes")  # fmt: skip
    if _folds(surface, tolerance):
        _refuse(name, surface, "is partly inside out: some neighbouring panels face opposite ways, "
                "or a panel lies inside the hull. Make every normal point into the water")  # fmt: skip
    if moments(surface)[0][0, 0] <= tolerance**3:
        _refuse(name, surface, "is inside out, or encloses nothing. Reverse its normals: seen "
                "from the water, each panel's corners run anticlockwise")  # fmt: skip
    if top < 0 and not submerged:
        _refuse(name, surface, f"is sunken: its top is {-top:.4g} m under water. Check the "
                "waterline, or set submerged = true if the device works there")  # fmt: skip


def _holes(surface: Floats, tolerance: float) -> Floats:
    """The middles (n_edge, 3) of the edges under water that no other panel comes close to."""
    vertices, faces = weld(surface, tolerance)
    owner, start, end = edges(faces)
    key = np.minimum(start, end) * len(vertices) + np.maximum(start, end)
    _, which, counts = np.unique(key, return_inverse=True, return_counts=True)
    middles = (vertices[start] + vertices[end]) / 2
    single = (counts[which] == 1) & (middles[:, 2] < -tolerance)
    if not single.any():
        return middles[single]
    # Where a long edge meets two short ones on a curve, a thin crack is normal.
    length = np.linalg.norm(vertices[start] - vertices[end], axis=1)[single]
    edge, panel = touching(middles[single], surface, np.minimum(0.05 * length, 200 * tolerance))
    return np.delete(middles[single], edge[panel != owner[single][edge]], axis=0)


def _folds(surface: Floats, tolerance: float) -> bool:
    """Whether more panels run along some edge one way than the other."""
    vertices, faces = weld(surface, tolerance)
    _, start, end = edges(faces)
    key = np.minimum(start, end) * len(vertices) + np.maximum(start, end)
    _, which, counts = np.unique(key, return_inverse=True, return_counts=True)
    return bool(np.bincount(which, np.sign(end - start))[counts > 1].any())


def _refuse(name: str, surface: Floats, complaint: str) -> NoReturn:
    volume, waterplane = (round(float(each[0, 0]), 9) + 0.0 for each in moments(surface))
    draught = 0.0 - surface[..., 2].min(initial=0)
    raise InputError(
        f"{name}: the hull {complaint}. Found: draught {draught:.4g} m, "
        f"volume {volume:.5g} m³, waterplane {waterplane:.5g} m²."
    )
