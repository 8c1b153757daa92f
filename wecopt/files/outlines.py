"""Outlines in GeoJSON, shapefiles and tables of vertices."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wecopt.errors import InputError

from .coordinates import METRES, find_columns, read_points
from .numerals import clean
from .paths import locate
from .text import decode, members, read_bytes

LONLAT = "EPSG:4326"
_LABEL = {"name": "name|feature|part|polygon|zone|area|lease"}
_DEGREES = {"longitude": "lon|long|lng|longitude", "latitude": "lat|latitude"}


class Feature(NamedTuple):
    """Polygons, each a list of rings of vertices with the outline first, and their properties."""

    polygons: list[Any]
    properties: Mapping[str, Any]


def read_outline(path: object, names: Sequence[str], several: bool) -> tuple[list[Any], str | None]:
    """The polygons of the features with these `names`, and the file's coordinate system if known.

    Without names, all features are taken if `several` may be, and otherwise there must be one.
    """
    file = Path(locate(path))
    content = read_bytes(file)
    if content.startswith(b"\x00\x00\x27\x0a"):
        beside = (other for other in file.parent.iterdir() if other.stem == file.stem)
        parts = {o.suffix.lower(): o.read_bytes() for o in beside if o.suffix.lower() in _SIDECARS}
        features, crs = _shapefile(parts | {".shp": content}, file)
    elif content.startswith(b"PK\x03\x04"):
        parts = _zipped_shapefile(content, file)
        features, crs = _shapefile(parts, file) if parts else _vertices(file)
    elif (text := decode(content, str(file))).lstrip().startswith("{") or "json" in file.suffix:
        features, crs = _geojson(text, file)
    else:
        features, crs = _vertices(file)
    features = [feature for feature in features if feature.polygons]
    if not features:
        raise InputError(f"{file}: expected polygons, but the file holds none.")
    if names:
        features = [feature for name in names for feature in _named(features, name, file)]
    elif len(features) > 1 and not several:
        raise InputError(
            f"{file} holds {len(features)} features. Choose one or a list of them with feature, "
            f'as in {{ file = "{file.name}", feature = "{_labels(features)[0]}" }}, or take '
            f'"all". {_listing(features)}'
        )
    return [polygon for feature in features for polygon in feature.polygons], crs


def features_of(item: Any) -> Iterator[Feature]:
    """The features in any GeoJSON object. A closed line counts as an outline."""
    kind = clean(item["type"]).lower()
    if kind == "featurecollection":
        for member in item["features"]:
            yield from features_of(member)
    elif kind in ("feature", "geometrycollection"):
        shapes = item["geometries"] if kind == "geometrycollection" else [item["geometry"]]
        polygons = [p for shape in shapes if shape for f in features_of(shape) for p in f.polygons]
        identifier = {"id": item["id"]} if "id" in item else {}
        yield Feature(polygons, dict(item.get("properties") or {}) | identifier)
    elif kind in ("polygon", "multipolygon"):
        parts = [item["coordinates"]] if kind == "polygon" else item["coordinates"]
        yield Feature([part for part in parts if part], {})
    elif kind in ("linestring", "linearring", "multilinestring"):
        lines = item["coordinates"] if kind == "multilinestring" else [item["coordinates"]]
        yield Feature([[line] for line in lines if line and line[0] == line[-1]], {})
    elif kind not in ("point", "multipoint"):
        raise ValueError(f"the type {item['type']!r} is unknown")


def _geojson(text: str, file: Path) -> tuple[list[Feature], str]:
    try:
        document = json.loads(text)
        declared = (document.get("crs") or {}).get("properties", {}).get("name")
        return list(features_of(document)), declared or LONLAT
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}: this is not valid JSON, or it is truncated: {error.msg}."
        ) from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{file}: this is JSON, but not GeoJSON: {cause}.") from None


_SIDECARS = (".dbf", ".prj", ".cpg")


def _zipped_shapefile(content: bytes, file: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = members(archive)
        stems = [name[:-4] for name in names if name.lower().endswith(".shp")]
        if len(stems) > 1:
            raise InputError(f"{file} holds {len(stems)} shapefiles. Unpack the one that you want.")
        try:
            return {name[-4:].lower(): archive.read(name) for name in names if name[:-4] in stems}
        except Exception as error:  # each compression method fails in its own way
            raise InputError(f"{file}: the zip is damaged ({error}). Download it again.") from None


def _shapefile(parts: Mapping[str, bytes], file: Path) -> tuple[list[Feature], str | None]:
    import shapefile

    if 2 * int.from_bytes(parts[".shp"][24:28]) > len(parts[".shp"]):
        raise InputError(f"{file}: the shapefile is truncated. Download it again.")
    streams = {
        kind: io.BytesIO(parts[f".{kind}"]) for kind in ("shp", "dbf") if f".{kind}" in parts
    }
    encoding = "cp1252" if b"1252" in parts.get(".cpg", b"") else "utf-8"
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(**streams, encoding=encoding, encodingErrors="replace")
            shapes = reader.shapes()
            records = [r.as_dict() for r in reader.records()] if "dbf" in streams else []
            features = [
                Feature(feature.polygons, records[place] if records else {})
                for place, shape in enumerate(shapes)
                if shape.points
                for feature in features_of(shape.__geo_interface__)
            ]
    except Exception as error:  # pyshp lets struct's and its own errors through
        raise InputError(f"{file}: the shapefile is truncated or damaged ({error}).") from None
    return features, decode(parts[".prj"], f"{file.stem}.prj") if parts.get(".prj") else None


def _vertices(file: Path) -> tuple[list[Feature], str | None]:
    """One ring, or one for each value of a name column in which every value names a whole ring."""
    table, header, columns = find_columns(file, _DEGREES | _LABEL, METRES | _LABEL)
    label = columns.pop("name", None)
    frame = read_points(table, header, columns, () if label is None else (label,))
    groups = [("", frame)]
    if label is not None:
        named = list(frame.groupby(frame[label].ffill().map(clean), sort=False))
        groups = named if any(len(rows) > 2 for _, rows in named) else groups
    features = [
        Feature([[rows[list(columns.values())].to_numpy()]], {"name": name})
        for name, rows in groups
    ]
    if table.cell(header, label if label is not None else -1).lower() == "part":
        features = [Feature([polygon for f in features for polygon in f.polygons], {})]
    return features, LONLAT if "longitude" in columns else None


def _named(features: list[Feature], name: str, file: Path) -> list[Feature]:
    """The features with a property equal to `name`, or else the one with it among its words."""
    wanted = clean(name).casefold()
    values = [
        [clean(value).casefold() for value in (*feature.properties.values(), label)]
        for feature, label in zip(features, _labels(features), strict=True)
    ]
    if exact := [f for f, own in zip(features, values, strict=True) if wanted in own]:
        return exact
    if wanted == "all":
        return features
    words = re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)")
    near = [f for f, own in zip(features, values, strict=True) if any(map(words.search, own))]
    if len(near) == 1:
        return near
    raise InputError(
        f"{file}: feature {name!r} matches {len(near) or 'none'} of the features, and should "
        f"match one. {_listing(near or features)}"
    )


def _labels(features: list[Feature]) -> list[str]:
    """The values of the property that best tells the features apart, or else their places."""
    columns = [[clean(f.properties.get(key)) for f in features] for key in features[0].properties]
    columns.sort(key=lambda column: np.char.isdigit(column).all())
    distinct = (column for column in columns if all(column) and len(set(column)) == len(column))
    return next(distinct, [f"#{place + 1}" for place in range(len(features))])


def _listing(features: list[Feature]) -> str:
    labels = _labels(features)
    return f"There are: {', '.join(labels[:50])}{' ...' if len(labels) > 50 else '.'}"
