"""The surging barge of Mercadé Ruiz et al. (2017), in any size and any dofs."""

from wecopt import Dofs, Hull, Positive
from wecopt.waves import Floats, Integers
from wecopt_bem import MeshDevice, box_mesh


class Barge(MeshDevice):
    """A floating box with upright sides and a flat bottom."""

    kind = "barge"

    length: Positive
    """Length along the body's x axis [m]."""
    width: Positive
    """Width along the body's y axis [m]."""
    draught: Positive
    """Depth of the bottom below the still water [m]."""
    dofs: Dofs = ("surge",)
    """The ways in which the body is free to move: surge, sway, heave, roll, pitch, yaw."""

    def mesh(self) -> tuple[Floats, Integers]:
        return box_mesh(self.length, self.width, self.draught)

    def hull(self) -> Hull:
        return Hull.box(self.length, self.width, self.draught)
