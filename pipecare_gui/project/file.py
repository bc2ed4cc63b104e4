"""The .pipecare file: a zip of JSON, raw numbers and the source data. docs/project-file.md describes it."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from pipecare_gui import __version__
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.town import TOWN
from pipecare_gui.core.errors import UserError, log_unexpected
from pipecare_gui.core.paths import user_folder
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text
from pipecare_gui.project.migrations import migrate
from pipecare_gui.project.model import Baseline, Project, Result, Typed
from pipecare_gui.project.packing import Packer, unpack
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.storage.datasets import DamagedDescription
from pipecare_gui.tables.storage.datasets import pack as pack_data
from pipecare_gui.tables.storage.datasets import unpack as unpack_data

SUFFIX = ".pipecare"
FORMAT, FORMAT_VERSION = "pipecare-project", 2
MAX_BYTES = 1_500_000_000
_MANIFEST, _DATA, _ATTACHED = "project.json", "data/", "attached/"
# What a cut, altered or foreign file can raise on its way in. zipfile reports some damage as an OSError.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, TypeError, LookupError,
    AttributeError, OverflowError, OSError,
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


class _Damaged(Exception):
    pass


@contextmanager
def _checking(is_intact: bool = False) -> Iterator[None]:
    """A fault in what is done here is damage. If the bytes are intact it is as likely our own, so it is logged too."""
    try:
        yield
    except _DAMAGE as error:
        if is_intact:
            log_unexpected(error)
        raise _Damaged from None


def read_project(path: Path, progress: Progress = silent) -> Opened:
    progress(0.0, Text("step.reading", file=path.name))
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise UserError("error.no_file", file=str(path)) from None
    except OSError:
        raise UserError("error.cannot_read", file=str(path)) from None
    made_by = "PipeCare"
    try:
        with _checking(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > MAX_BYTES:
                raise ValueError(path)
            members = {name: archive.read(name) for name in archive.namelist()}
            manifest = json.loads(members[_MANIFEST])
            if manifest["format"] != FORMAT or manifest["version"] < 1:
                raise ValueError(path)
            made_by = str(manifest.get("made_by", made_by))
            _require_known(manifest, path.name, made_by)
        return _open(manifest, members, progress)
    except (_Damaged, DamagedDescription):
        raise UserError(
            "project.newer" if _is_later(made_by) else "project.damaged", file=path.name, made_by=made_by
        ) from None


def _is_later(made_by: str) -> bool:
    theirs, ours = ([int(each) for each in re.findall(r"\d{1,9}", text)[:3]] for text in (made_by, __version__))
    return theirs > ours


def _require_known(manifest: dict[str, Any], file: str, made_by: str) -> None:
    """A later version may add an analysis or a setting and keep the format."""
    if manifest["version"] > FORMAT_VERSION:
        raise UserError("project.newer", file=file, made_by=made_by)
    named = {*manifest["settings"], *manifest["results"], *manifest["baselines"]} - {TOWN}
    if unknown := sorted(named - ANALYSES.keys()):
        key = "project.newer" if _is_later(made_by) else "project.unknown_analysis"
        raise UserError(key, file=file, names=unknown, made_by=made_by)
    for name in named & manifest["settings"].keys() if _is_later(made_by) else ():
        if manifest["settings"][name].keys() - {each.key for each in ANALYSES[name].settings}:
            raise UserError("project.newer", file=file, made_by=made_by)


def _open(manifest: dict[str, Any], members: Mapping[str, bytes], progress: Progress) -> Opened:
    def settings(saved: dict[str, str]) -> dict[str, str]:
        return {str(key): moved.get(value, str(value)) for key, value in saved.items()}

    with _checking(is_intact=True):
        data, origin = manifest["data"], Path(manifest["origin"]) if manifest["origin"] else None
        moved = {name: _detach(name, members[member]) for name, member in manifest["attached"].items()}
        typed = {name: settings(saved) for name, saved in manifest["settings"].items()}
        baselines = {
            name: Baseline(settings(saved["settings"]), tuple(unpack(saved["figures"], b"")))
            for name, saved in manifest["baselines"].items()
        }
        stored = []
        for name, saved in manifest["results"].items():
            report = unpack(json.loads(members[f"results/{name}.json"]), members[f"results/{name}.bin"])
            if not isinstance(report, Report) or report.analysis != name:
                raise ValueError(name)
            stored.append((report, saved["from_these_data"], settings(saved["settings"])))
    blobs = {name.removeprefix(_DATA): content for name, content in members.items() if name.startswith(_DATA)}
    dataset = unpack_data(data, blobs, progress)
    results = {
        report.analysis: Result(migrate(report, manifest["version"]), dataset if is_current else Dataset(), own)
        for report, is_current, own in stored
    }
    return Opened(Project(dataset, typed, results, baselines), origin)


def _detach(name: str, content: bytes) -> str:
    """A copy of an attached file in the user's folder. The path that it came from may be another PC's."""
    folder = user_folder(f"attached/{hashlib.sha256(content).hexdigest()[:16]}")
    stem = "".join(letter for letter in PureWindowsPath(name).stem if letter.isalnum() or letter in " -_()")
    path = folder / f"{stem[:80] or 'curves'}.json"
    if _content(path) != content:
        save_file(path, content)
    return str(path)
