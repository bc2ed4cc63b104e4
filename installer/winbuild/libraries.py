"""The Windows wheels: which ones, which of their files, and whether any DLL is then missing."""

import re
import tomllib
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from winbuild.tools import ROOT, Failure, run

INDIRECT = ("certifi", "colorama", "et-xmlfile", "llvmlite", "python-dateutil", "shiboken6", "tzdata")
# pyqtgraph imports the OpenGL and Test modules.
QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "PrintSupport", "OpenGL", "OpenGLWidgets", "Test")
_QT_FILES = {
    *(f"Qt{module}.pyd" for module in QT_MODULES),
    *(f"Qt6{module}.dll" for module in QT_MODULES),
    "pyside6.abi3.dll",
    "plugins/platforms/qwindows.dll",
    "plugins/platforms/qoffscreen.dll",
    "plugins/iconengines/qsvgicon.dll",
    "plugins/imageformats/qsvg.dll",
    "plugins/imageformats/qico.dll",
    "plugins/imageformats/qjpeg.dll",
    "translations/qtbase_ja.qm",
    "translations/qtbase_en.qm",
}
_FOR_DEVELOPERS = {".a", ".c", ".cpp", ".cu", ".h", ".hpp", ".lib", ".pxd", ".pxi", ".pyi", ".pyx"}
# The rest of scipy imports none of these.
_UNUSED_SCIPY = ("cluster", "datasets", "fftpack", "io", "misc", "odr", "signal")
_UNUSED = (
    *(f"scipy/{name}/" for name in _UNUSED_SCIPY),
    *("pyqtgraph/examples/", "pyqtgraph/opengl/"),
    # These thread pools need DLLs that are not shipped. numba has a third that needs none.
    *("numba/np/ufunc/omppool", "numba/np/ufunc/tbbpool"),
)
# numba needs the first of these and does not bring it. One copy, beside Python, then serves every library.
VISUAL_CPP = ("msvcp140.dll", "msvcp140_1.dll", "msvcp140_2.dll", "vcruntime140.dll", "vcruntime140_1.dll")
# What Windows 10 has from version 1809.
_WINDOWS = """advapi32 authz bcrypt bcryptprimitives comdlg32 crypt32 d3d9 d3d11 d3d12 dwmapi dwrite dxgi gdi32 icuuc
imm32 iphlpapi kernel32 mpr mscms msvcrt netapi32 ntdll ole32 oleaut32 propsys psapi rpcrt4 setupapi shell32 shlwapi
uiautomationcore user32 userenv uxtheme version winmm winspool ws2_32 wtsapi32"""


def pins() -> list[str]:
    lines = (ROOT / "installer" / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pinned = {line.partition("==")[0]: line for line in lines if "==" in line}
    direct = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    return sorted([*(pin.lower() for pin in direct), *(pinned[name] for name in INDIRECT)])


def is_shipped(name: str) -> bool:
    path = PurePosixPath(name)
    top, inner = path.parts[0], path.parts[1:]
    if top.endswith(".dist-info"):
        return inner == ("METADATA",)
    if top == "PySide6":
        is_python = path.suffix == ".py" and (len(inner) == 1 or inner[0] == "support")
        return is_python or "/".join(inner) in _QT_FILES
    if top == "shiboken6" and path.suffix == ".dll":
        return path.name.startswith("shiboken6")
    return not ("tests" in inner[:-1] or name.startswith(_UNUSED) or path.suffix in _FOR_DEVELOPERS)


def unpack(wheels: Iterable[Path], runtime: Path) -> None:
    for wheel in wheels:
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(runtime / "lib", [name for name in archive.namelist() if is_shipped(name)])
            if wheel.name.lower().startswith("shiboken6"):
                for name in VISUAL_CPP:
                    (runtime / name).write_bytes(archive.read(f"shiboken6/{name}"))


def dll_imports(folder: Path) -> dict[str, list[str]]:
    binaries = [path for path in sorted(folder.rglob("*")) if path.suffix in (".dll", ".pyd", ".exe")]
    return {path.name: re.findall(r"DLL Name: (\S+)", run("objdump", "-p", path)) for path in binaries}


def require_every_dll(imports: Mapping[str, Iterable[str]]) -> None:
    """Wine, and any PC with other software on it, would hide the lack of one."""
    present = {name.lower() for name in imports}
    for name, needs in imports.items():
        for need in map(str.lower, needs):
            if not (need in present or need.startswith("api-ms-win-") or need.rpartition(".")[0] in _WINDOWS.split()):
                raise Failure(f"{name} needs {need}, which is neither in the build nor a part of Windows.")


def require_nothing_trimmed(package: Path) -> None:
    for source in package.rglob("*.py"):
        code = source.read_text(encoding="utf-8")
        lacking = {f"Qt{name}" for name in re.findall(r"PySide6(?:\.| import )Qt(\w+)", code) if name not in QT_MODULES}
        lacking |= set(re.findall(r"scipy(?:\.| import )(\w+)", code)) & set(_UNUSED_SCIPY)
        if lacking:
            raise Failure(f"{source} imports {', '.join(sorted(lacking))}, which {__file__} leaves out of the build.")
