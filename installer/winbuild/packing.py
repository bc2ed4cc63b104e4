"""From the bundle to the files that are handed out."""

import shlex
import zipfile
from collections.abc import Sequence
from pathlib import Path

from winbuild.tools import ROOT, SOURCES, Failure, files_in, run, sha256

LIMIT_MB = 150


def file_list(bundle: Path) -> str:
    """What an upgrade or the uninstaller deletes, and so all that they can delete. Folders follow their contents."""
    files = files_in(bundle)
    folders = sorted({folder for path in files for folder in path.parents[:-1]}, reverse=True)
    return "".join("\\".join(path.parts) + "\r\n" for path in (*files, *folders))


def make_setup(bundle: Path, out: Path, version: str, quick: bool, sign: str | None) -> None:
    listing = bundle.with_name("files.txt")
    listing.write_bytes(file_list(bundle).encode("utf-16-le"))
    defines = {
        "VERSION": version,
        "TITLE": out.name.removesuffix("-setup.exe").replace("-", " "),
        "BUNDLE": bundle,
        "FILE_LIST": listing,
        "SIZE_KB": sum((bundle / path).stat().st_size for path in files_in(bundle)) // 1024,
        "ICON": ROOT / "resources" / "icon.ico",
        "OUT": out,
        **({"QUICK": 1} if quick else {}),
        **({"SIGN": sign} if sign else {}),
    }
    flags = [f"-D{name}={value}" for name, value in defines.items()]
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *flags, SOURCES / "setup.nsi")


def sign_file(command: str, path: Path) -> None:
    run(*shlex.split(command), path)


def make_zip(bundle: Path, out: Path, quick: bool) -> None:
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1 if quick else 9) as archive:
        for path in files_in(bundle):
            archive.write(bundle / path, Path("PipeCare", path))


def write_checksums(products: Sequence[Path], out: Path) -> None:
    out.write_text("".join(f"{sha256(path)}  {path.name}\n" for path in products), encoding="utf-8")


def verify_checksums(listing: Path) -> None:
    for line in listing.read_text(encoding="utf-8").splitlines():
        expected, name = line.split("  ", 1)
        if not listing.with_name(name).is_file() or sha256(listing.with_name(name)) != expected:
            raise Failure(f"{name} is missing, or is not the file that {listing} describes.")


def require_small(product: Path) -> None:
    size = product.stat().st_size / 1e6
    if size >= LIMIT_MB:
        raise Failure(f"{product} has {size:.0f} MB. The limit is {LIMIT_MB} MB.")
