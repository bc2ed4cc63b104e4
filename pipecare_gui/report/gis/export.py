"""Saving a Report's map as a GeoPackage or as GeoJSON."""

from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.saving import save_file
from pipecare_gui.geo.crs import in_degrees, named
from pipecare_gui.report.gis.geojson import geojson
from pipecare_gui.report.gis.layers import break_features, job_features, pipe_features
from pipecare_gui.report.model import Report

SUFFIXES = (".gpkg", ".geojson")


def require_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise UserError("gis_error.suffix", file=str(path))


def system_of(typed: str) -> str:
    """The coordinate system that the user gave, such as EPSG:6675 or 6675; empty if they gave none."""
    crs = named(f"EPSG:{typed.strip()}" if typed.strip().isdecimal() else typed)
    if typed and not crs:
        raise UserError("gis_error.unknown_crs", crs=typed)
    return crs


def needs_crs(report: Report, path: Path) -> bool:
    """Whether the zone must be asked for. A GeoPackage can do without it."""
    return path.suffix.lower() == ".geojson" and report.map is not None and not report.map.crs


def write_gis(report: Report, path: Path, language: str, crs: str = "") -> None:
    """A GeoPackage gets the layers pipes, breaks and jobs, and GeoJSON the pipes. `crs` serves if the map has none."""
    require_suffix(path)
    if (own := report.map) is None:
        raise UserError("gis_error.no_geometry")
    # Coordinates in degrees would have been recognised as such.
    crs = own.crs or ("" if in_degrees(crs) else crs)
    pipes = pipe_features(own, report.grid("pipes"), language)
    if path.suffix.lower() == ".gpkg":
        from pipecare_gui.report.gis.geopackage import geopackage

        content = geopackage([pipes, break_features(own, language), job_features(own, language)], crs)
    elif crs:
        content = geojson(pipes, crs)
    else:
        raise UserError("gis_error.needs_crs")
    save_file(path, content, report.source_paths)
