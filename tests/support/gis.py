"""GIS files as GDAL writes and reads them, and a small town to put in them."""

import warnings

import numpy as np
import pyogrio
import pyproj
import shapely

ZONE_VII = "EPSG:6675"
ORIGIN = np.array([-20_000.0, -120_000.0])


def line(*points):
    return shapely.LineString(ORIGIN + np.array(points, dtype=float))


def point(east, north):
    return shapely.Point(ORIGIN + np.array([east, north]))


def projected(shapes, crs):
    transformer = pyproj.Transformer.from_crs(ZONE_VII, crs, always_xy=True)
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T.tolist())))


def write_layer(path, shapes, fields, crs=ZONE_VII, **options):
    """`shapes` are in zone VII, and are written in `crs`. With None they stay there, and the file does not say so."""
    shapes = np.array(shapes, dtype=object)
    blobs = shapely.to_wkb(shapes if crs in (None, ZONE_VII) else projected(shapes, crs))
    columns = [np.array(each, dtype=object if any(type(v) is str for v in each) else None) for each in fields.values()]
    options.setdefault("geometry_type", next((each.geom_type for each in shapes if each is not None), "LineString"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(path, blobs, columns, list(fields), crs=crs, **options)
    return path


def read_layer(path, layer=None):
    """The shapes, the fields and the coordinate system."""
    meta, _, blobs, columns = pyogrio.raw.read(path, layer=layer)
    return shapely.from_wkb(blobs), dict(zip(meta["fields"], columns, strict=True)), meta["crs"]


def street_town(streets=12, blocks=10, seed=0):
    """Streets 100 m apart that run east, each laid in two jobs. The blocks are 40 to 160 m long."""
    rng, shapes, rows = np.random.default_rng(seed), [], []
    for street in range(streets):
        ends, years = np.r_[0, rng.integers(40, 160, blocks).cumsum()], rng.integers(1960, 2008, 2)
        for block in range(blocks):
            year = int(years[2 * block // blocks])
            shapes.append(line((ends[block], 100 * street), (ends[block + 1], 100 * street)))
            length = float(ends[block + 1] - ends[block])
            rows.append((f"P{len(rows)}", year, length, "VP" if year % 2 else "DIP", 100, f"町道{street}号線"))
    names = ("管路番号", "布設年度", "延長", "管種", "口径", "路線名")
    return shapes, {name: list(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}


def leaks_on(shapes, count, scatter=2.0, seed=1):
    """Each leak's pipe, its point and its date."""
    rng = np.random.default_rng(seed)
    pipes = rng.integers(len(shapes), size=count)
    along = shapely.line_interpolate_point(np.array(shapes)[pipes], rng.uniform(0.2, 0.8, count), normalized=True)
    points = shapely.points(shapely.get_coordinates(along) + rng.normal(0, scatter, (count, 2)))
    return pipes, points, [f"{2010 + at % 12}-{1 + at // 12 % 12:02}-{1 + at % 28:02}" for at in range(count)]


def rows_of(fields, *without):
    """The fields as a sheet, with its headers."""
    kept = {name: column for name, column in fields.items() if name not in without}
    return [list(kept), *map(list, zip(*kept.values(), strict=True))]
