"""The licences folder: one text file for each thing inside, and an index."""

import json
import re
import zipfile
from collections.abc import Iterable
from email import message_from_bytes
from pathlib import Path

from winbuild.runtime import PYTHON
from winbuild.tools import SOURCES, Failure

_LICENCE_FILE = re.compile(r"(^|/)(licen[cs]es/|[^/]*(licen[cs]e|copying|notice)[^/]*$)", re.I)
_CODE = (".py", ".pyi", ".pyd", "/")
# Debian's copies of the texts that the wheels leave out, and of those of the tools whose code ends up in the build.
SYSTEM_TEXTS = {
    "LGPL-3.0": Path("/usr/share/common-licenses/LGPL-3"),
    "GPL-3.0": Path("/usr/share/common-licenses/GPL-3"),
    "Apache-2.0": Path("/usr/share/common-licenses/Apache-2.0"),
    "NSIS": Path("/usr/share/doc/nsis/copyright"),
    "MinGW-w64": Path("/usr/share/doc/mingw-w64-common/copyright"),
}


def of_wheel(wheel: Path) -> tuple[str, str, str]:
    """Its name and version, the name of its licence, and every licence text that it holds."""
    with zipfile.ZipFile(wheel) as archive:
        names = sorted(archive.namelist())
        about = message_from_bytes(archive.read(next(n for n in names if re.fullmatch(r"[^/]+-info/METADATA", n))))
        texts = {
            name: archive.read(name).decode("utf-8", "replace")
            for name in names
            # Qt's wheels hold only the commercial terms, which are not the ones in use.
            if _LICENCE_FILE.search(name) and not name.endswith(_CODE) and "Qt-Commercial" not in name
        }
        for name in names:
            if name.endswith(".cyclonedx.json"):
                texts["Libraries compiled in"] = _components(json.loads(archive.read(name))["components"])
    classified = [each.rpartition(":: ")[2] for each in about.get_all("Classifier", []) if each.startswith("License")]
    terms = about["License-Expression"] or ", ".join(classified) or about.get("License", "").partition("\n")[0]
    if terms.startswith("LGPL-3.0"):
        terms, texts = "LGPL-3.0", {"LGPL-3.0": "See LGPL-3.0.txt, GPL-3.0.txt and the notes in README.txt.", **texts}
    if not texts:
        raise Failure(f"{wheel.name} holds no licence text, so it cannot be shipped.")
    whole = "\n\n".join(f"{'=' * 78}\n{name}\n{'=' * 78}\n\n{text}" for name, text in texts.items())
    return f"{about['Name']} {about['Version']}", terms, whole


def _components(components: list[dict]) -> str:
    return "\n".join(
        f"{each['name']} {each['version']}: {', '.join(terms.get('expression', '') for terms in each['licenses'])}"
        f" {each.get('author', '')}".rstrip()
        for each in components
    )


def write(folder: Path, wheels: Iterable[Path], runtime: Path) -> None:
    entries = [(f"Python {PYTHON}", "PSF-2.0", (runtime / "LICENSE.txt").read_text(encoding="utf-8"))]
    entries += map(of_wheel, wheels)
    texts = {title.split()[0]: text for title, _, text in entries}
    for name, path in SYSTEM_TEXTS.items():
        if not path.is_file():
            raise Failure(f"The licence of {name} should be at {path}. Install its package again, with its docs.")
        texts[name] = path.read_text(encoding="utf-8")
    index = "\n".join(f"{title:<30}{terms}" for title, terms, _ in entries)
    texts["README"] = (SOURCES / "licences.txt").read_text(encoding="utf-8").format(index=index)
    folder.mkdir()
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text.replace("\r\n", "\n"), encoding="utf-8", newline="\r\n")
