"""Hulls of any shape, solved with Capytaine."""

from ._device import MeshDevice
from ._shapes import box_mesh, revolved_mesh

__all__ = ["MeshDevice", "box_mesh", "revolved_mesh"]
