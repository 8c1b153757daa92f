import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from wecopt import Economics, Farm, InputError, Site
from wecopt_barge import Barge
from wecopt_costs import CableCost, DeviceCost, LeaseCost
from wecopt_cylinder import Cylinder

BUOY = Cylinder(radius=1, draught=2, rated_power=1e3)
SCATTER = np.random.default_rng(0).uniform(0, 300, (12, 2))


def total(model, positions, device=BUOY):
    return sum(model.cost(Farm.build(Site(depth=30), device, positions), None).values())


def test_cable_follows_the_minimum_spanning_tree():
    nodes = np.vstack([SCATTER, [-500, 0]])
    expected = minimum_spanning_tree(squareform(pdist(nodes))).sum()
    assert total(CableCost(per_metre=2, hub=(-500, 0)), SCATTER) == pytest.approx(2 * expected)
    assert total(CableCost(per_metre=2), [(3, 4)]) == 0


@pytest.mark.parametrize("positions", [SCATTER, [(0, 0), (30, 40), (60, 80)], [(5, 5)]])
def test_a_lease_covers_the_convex_hull_and_its_margin(positions):
    leased = shapely.MultiPoint(positions).convex_hull.buffer(25, quad_segs=256)
    assert total(LeaseCost(per_square_metre=3, margin=25), positions) == pytest.approx(
        3 * leased.area, rel=1e-4
    )
    length = pdist(positions).max(initial=0) + 50
    assert total(LeaseCost(per_metre=7, margin=25), positions) == pytest.approx(7 * length)


@pytest.mark.parametrize(
    "model",
    [CableCost(per_metre=2, hub=(0, 0)), LeaseCost(per_metre=90, per_square_metre=1, margin=20)],
)
def test_position_gradients_match_differences(model):
    step = 1e-5 * np.random.default_rng(1).standard_normal(SCATTER.shape)
    gradient = model.position_gradient(Farm.build(Site(depth=30), BUOY, SCATTER), None)
    change = total(model, SCATTER + step) - total(model, SCATTER - step)
    assert 2 * np.sum(gradient * step) == pytest.approx(change, rel=1e-6)


def test_devices_are_priced_by_kind_size_and_rating():
    model = DeviceCost(each=100, per_cubic_metre=1, per_rated_watt=2)
    assert total(model, SCATTER) == pytest.approx(12 * (100 + 2 * np.pi + 2e3))
    mixed = [BUOY, Barge(length=2, width=2, draught=1)]
    assert total(DeviceCost(each={"cylinder": 1, "barge": 10}), SCATTER[:3], mixed) == 12
    with pytest.raises(InputError, match="no price for 'barge'"):
        total(DeviceCost(each={"cylinder": 1}), SCATTER, mixed)


@pytest.mark.parametrize("rate", [0, 0.08])
def test_lcoe_discounts_year_by_year(rate):
    economics = Economics(lifetime=25, discount_rate=rate, opex=3e4, opex_share=0.02)
    discounts = (1 + rate) ** -np.arange(1.0, 26)
    expected = (1e6 + (3e4 + 2e4) * discounts.sum()) / (900 * discounts.sum())
    assert economics.lcoe(1e6, 900) == pytest.approx(expected)


def test_energy_is_net_of_efficiency_and_availability():
    assert Economics(efficiency=0.8, availability=0.5).annual_energy(1e6) == pytest.approx(
        0.4 * 8766
    )
