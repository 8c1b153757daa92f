import json
import pickle
import shutil

import numpy as np
import pyproj
import pytest
import shapefile
import shapely

from wecopt import InputError, Site

BOX = [(0, 0), (400, 0), (400, 600), (0, 600)]
HOLE = [(100, 100), (200, 100), (200, 200), (100, 200)]
LEASE = [(-124.24, 44.55), (-124.24, 44.58), (-124.21, 44.58), (-124.21, 44.55), (-124.24, 44.55)]
CABLE = [(-124.23, 44.55), (-124.23, 44.58), (-124.22, 44.58), (-124.22, 44.55), (-124.23, 44.55)]
GEOD = pyproj.Geod(ellps="WGS84")
TO_UTM = pyproj.Transformer.from_crs(4326, 32610, always_xy=True).transform


def geodesic_area(ring):
    return abs(GEOD.polygon_area_perimeter(*np.transpose(ring))[0])


def collection(**rings):
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"{name} - provisional"},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for name, ring in rings.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def write(tmp_path):
    def save(text, name="area.geojson"):
        (tmp_path / name).write_text(text, encoding="utf-8-sig")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("area", "size"),
    [
        (BOX, 24e4),
        (np.array([*BOX, BOX[0]]), 24e4),
        ([BOX, np.add(BOX, 1000)], 48e4),
        ([[BOX, HOLE]], 23e4),
        ({"vertices": BOX, "holes": [HOLE]}, 23e4),
        (shapely.Polygon(BOX, [HOLE]), 23e4),
        ([shapely.box(300, 0, 500, 600), BOX], 30e4),
    ],
)
def test_areas_in_metres(area, size):
    site = Site(depth=50, area=area)
    assert (site.area.geometry.area, site.origin, site.warnings) == (size, None, ())


def test_a_lease_and_its_exclusion_share_an_origin_and_outlive_their_file(write):
    path = write(collection(lease=LEASE, cable=CABLE))
    site = Site(
        depth=68,
        area={"file": path, "feature": "Lease"},
        exclude={"file": path, "feature": "cable"},
    )
    path.unlink()
    assert site.origin == (-124.225, 44.565)
    free = site.area.geometry.difference(site.exclude.geometry).area
    assert free == pytest.approx(geodesic_area(LEASE) - geodesic_area(CABLE), rel=1e-4)
    assert site.to_lonlat(site.exclude.polygons[0][0]) == pytest.approx(
        np.array(CABLE[:4]), abs=1e-8
    )
    assert Site(**json.loads(site.model_dump_json())) == site == pickle.loads(pickle.dumps(site))
    assert site.replace(depth=5).origin == site.origin


def test_positions_go_back_to_the_globe_with_x_east_and_y_north():
    site = Site(depth=50, origin=(10, 60))
    features = site.to_geojson([(1000, 0), (0, 1000)], [{"power": np.float64(5)}, {}])["features"]
    for feature, azimuth in zip(features, (90, 0), strict=True):
        there = GEOD.inv(10, 60, *feature["geometry"]["coordinates"])
        assert (there[0], there[2]) == pytest.approx((azimuth, 1000), abs=1e-3)
    assert json.dumps(features[0]["properties"]) == '{"power": 5.0}'
    with pytest.raises(InputError, match="not tied to the globe"):
        Site(depth=50, area=BOX).to_lonlat([(0, 0)])


def test_one_lease_in_every_format(tmp_path, write):
    utm = [TO_UTM(*vertex) for vertex in LEASE]
    (folder := tmp_path / "gis").mkdir()
    with shapefile.Writer(folder / "leases") as writer:
        writer.field("NAME", "C")
        for name, ring in (("other", np.add(utm, 9000).tolist()), ("ours", utm)):
            writer.poly([ring])
            writer.record(name)
    (folder / "leases.prj").write_text(pyproj.CRS(32610).to_wkt("WKT1_ESRI"))
    rows = "".join(f"{lat};{lon}\n" for lon, lat in LEASE).replace(".", ",")
    minutes = "".join(
        f"44°33'{(lat - 44.55) * 3600:.0f}\"N,124° {(-lon - 124) * 60:.1f}′ W\n"
        for lon, lat in LEASE
    )
    for area in [
        write(collection(lease=LEASE)),
        json.loads(collection(lease=LEASE)),
        {"file": folder / "leases.shp", "feature": "ours"},
        {"file": shutil.make_archive(tmp_path / "gis", "zip", folder), "feature": "ours"},
        write("Lease corners\nLatitude;Longitude\n" + rows, "corners.csv"),
        write("lat,lon\n" + minutes, "notice.csv"),
        {"file": write("".join(f"{x},{y}\n" for x, y in utm), "utm.csv"), "crs": 32610},
        {"vertices": LEASE, "crs": "lonlat"},
    ]:
        site = Site(depth=68, area=area)
        assert site.area.geometry.area == pytest.approx(geodesic_area(LEASE), rel=1e-6)
        assert (site.origin, site.warnings) == ((-124.225, 44.565), ())


def test_a_table_of_several_outlines(write):
    rings = {"a": BOX, "b": np.add(HOLE, 1000)}
    rows = "".join(f"{name},{x},{y}\n" for name, ring in rings.items() for x, y in ring)
    named, parts = (write(f"{label},x,y\n{rows}", f"{label}.csv") for label in ("name", "part"))
    assert Site(depth=50, area={"file": named, "feature": "b"}).area.geometry.area == 1e4
    assert Site(depth=50, area=parts).area.geometry.area == 25e4
    assert Site(depth=50, area=BOX, exclude=named).exclude.geometry.area == 25e4


def test_a_lease_across_the_antimeridian():
    ring = [(179.99, -17), (-179.98, -17), (-179.98, -16.98), (179.99, -16.98)]
    site = Site(depth=50, area={"vertices": ring, "crs": "lonlat"})
    assert site.area.geometry.area == pytest.approx(geodesic_area(ring), rel=1e-6)


def test_repairs_are_reported(write):
    unclosed = Site(depth=50, area=write(collection(lease=LEASE[:-1])))
    assert "was open" in unclosed.warnings[0]
    crossed = Site(depth=50, area=[(0, 0), (10, 10), (10, 0), (0, 10)])
    assert crossed.area.geometry.area == 50
    assert "crossed itself" in crossed.warnings[0]
    assert Site(**crossed.model_dump()) == crossed


@pytest.mark.parametrize(
    ("area", "message"),
    [
        ([], "list of .x, y. vertices"),
        ([(0, 0), (1, 1)], "at least 3"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0), (1, np.nan), (2, 0)], "vertex 2"),
        ({"fiel": "a"}, "Did you mean 'file'"),
        ({"vertices": BOX, "crs": "EPSG:0"}, "unknown"),
        (collection(a=LEASE, b=CABLE), "holds 2 features.*a - provisional, b - provisional"),
        (collection(a=LEASE)[:-9], "line 1.*truncated"),
        (collection(a=[vertex[::-1] for vertex in LEASE]), "in that order"),
        (collection(a=np.divide(BOX, 10).tolist()), 'crs to "local"'),
        ('{"type": "Point", "coordinates": [0, 0]}', "holds none"),
        ('{"depth": 5}', "not GeoJSON"),
        ("x,y\n" + "".join(f"{x},{y}\n" for x, y in LEASE), "look like degrees"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_areas_name_the_field_and_the_cause(write, area, message):
    with pytest.raises(InputError, match=rf"\.area.*{message}"):
        Site(depth=50, area=write(area, "area.txt") if isinstance(area, str) else area)


def test_exclusions_that_cannot_work(write):
    with pytest.raises(InputError, match=r"exclude.*not tied to the globe"):
        Site(depth=50, area=BOX, exclude=write(collection(cable=CABLE)))
    with pytest.raises(InputError, match="cover the whole area"):
        _ = Site(depth=50, area=HOLE, exclude=BOX).region


def test_real_leases(real_data):
    path = real_data("areas/Wind_Lease_Outlines_2_2023.shp")
    for feature, parts, size in (("OCS-P0561", 1, 256.41e6), ("OCS-A 0486", 2, 339.14e6)):
        area = Site(depth=50, area={"file": path, "feature": feature}).area
        assert (len(area.polygons), area.geometry.area) == (parts, pytest.approx(size, rel=2e-5))
    assert Site(depth=50, area={"file": path, "feature": "OCS-A 0532"}).warnings
