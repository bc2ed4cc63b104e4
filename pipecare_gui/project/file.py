"""The .pipecare file: a zip of JSON, raw numbers and the source data. docs/project-file.md describes it."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from pipecare_gui import __version__
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.town import TOWN
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.paths import user_folder
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text
from pipecare_gui.project.migrations import migrate
from pipecare_gui.project.model import Baseline, Project, Result, Typed
from pipecare_gui.project.packing import Packer, unpack
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.storage.datasets import pack as pack_data
from pipecare_gui.tables.storage.datasets import unpack as unpack_data

SUFFIX = ".pipecare"
FORMAT, FORMAT_VERSION = "pipecare-project", 2
MAX_BYTES = 1_500_000_000
_MANIFEST, _DATA, _ATTACHED = "project.json", "data/", "attached/"
# What a cut, altered or foreign file can raise on its way in.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, TypeError, LookupError,
    AttributeError, OverflowError,
)  # fmt: skip


@dataclass(frozen=True)
class Opened:
    project: Project
    origin: Path | None  # of a recovery copy: the project file that the work belongs in


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def write_project(project: Project, path: Path, progress: Progress = silent, origin: Path | None = None) -> None:
    step = Text("project.saving")
    progress(0.0, step)
    data, blobs = pack_data(project.dataset)
    members = {f"{_DATA}{name}": content for name, content in blobs.items()}
    attached = _attach(project.typed, members)
    results = {}
    for at, (name, result) in enumerate(project.results.items()):
        progress(0.6 * at / len(project.results), step)
        packer = Packer()
        members[f"results/{name}.json"] = _json(packer.pack(result.report))
        members[f"results/{name}.bin"] = bytes(packer.numbers)
        results[name] = {"settings": result.typed, "from_these_data": result.dataset is project.dataset}
    manifest = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "made_by": f"PipeCare {__version__}",
        "data": data,
        "settings": project.typed,
        "attached": attached,
        "results": results,
        "baselines": {
            name: {"settings": each.typed, "figures": Packer().pack(each.figures)}
            for name, each in project.baselines.items()
        },
        "origin": str(origin) if origin else None,
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for at, (name, member) in enumerate({_MANIFEST: _json(manifest), **members}.items()):
            progress(0.6 + 0.4 * at / (len(members) + 1), step)
            # With no date, so that the same work gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=3)
    save_file(path, content.getvalue(), project.dataset.paths)


def _json(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False).encode("ascii")


def _attach(typed: Mapping[str, Typed], members: dict[str, bytes]) -> dict[str, str]:
    """Adds the files that settings name, such as another utility's curves. Gives the member for each path."""
    attached = {}
    for analysis in ANALYSES.values():
        for setting in analysis.settings:
            name = typed.get(analysis.name, {}).get(setting.key, "")
            if setting.type == "file" and name and name not in setting.choices and (content := _content(Path(name))):
                attached[name] = f"{_ATTACHED}{hashlib.sha256(content).hexdigest()[:16]}"
                members[attached[name]] = content
    return attached


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def read_project(path: Path, progress: Progress = silent) -> Opened:
    progress(0.0, Text("step.reading", file=path.name))
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise UserError("error.no_file", file=str(path)) from None
    except OSError:
        raise UserError("error.cannot_read", file=str(path)) from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > MAX_BYTES:
                raise ValueError(path)
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != FORMAT or manifest["version"] < 1:
                raise ValueError(path)
            if manifest["version"] > FORMAT_VERSION:
                raise UserError("project.newer", file=path.name, made_by=str(manifest.get("made_by", "PipeCare")))
            return _open(manifest, archive, progress)
    # zipfile reports some damage as an OSError.
    except (*_DAMAGE, OSError):
        raise UserError("project.damaged", file=path.name) from None


def _open(manifest: dict[str, Any], archive: zipfile.ZipFile, progress: Progress) -> Opened:
    blobs = {name.removeprefix(_DATA): archive.read(name) for name in archive.namelist() if name.startswith(_DATA)}
    dataset = unpack_data(manifest["data"], blobs, progress)
    moved = {name: _detach(name, archive.read(member)) for name, member in manifest["attached"].items()}

    def settings(saved: dict[str, str]) -> dict[str, str]:
        return {str(key): moved.get(value, str(value)) for key, value in saved.items()}

    results = {}
    for name, saved in manifest["results"].items():
        report = unpack(json.loads(archive.read(f"results/{name}.json")), archive.read(f"results/{name}.bin"))
        if not isinstance(report, Report) or report.analysis != ANALYSES[name].name:
            raise ValueError(name)
        report = migrate(report, manifest["version"])
        results[name] = Result(report, dataset if saved["from_these_data"] else Dataset(), settings(saved["settings"]))
    baselines = {
        name: Baseline(settings(saved["settings"]), tuple(unpack(saved["figures"], b"")))
        for name, saved in manifest["baselines"].items()
    }
    typed = {
        name if name == TOWN else ANALYSES[name].name: settings(saved) for name, saved in manifest["settings"].items()
    }
    origin = manifest["origin"]
    return Opened(Project(dataset, typed, results, baselines), Path(origin) if origin else None)


def _detach(name: str, content: bytes) -> str:
    """A copy of an attached file in the user's folder. The path that it came from may be another PC's."""
    folder = user_folder(f"attached/{hashlib.sha256(content).hexdigest()[:16]}")
    stem = "".join(letter for letter in PureWindowsPath(name).stem if letter.isalnum() or letter in " -_()")
    path = folder / f"{stem[:80] or 'curves'}.json"
    if _content(path) != content:
        save_file(path, content)
    return str(path)
