import runpy
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from winbuild import bundle, libraries, licences, packing, runtime, tools
from winbuild.comparing import require_same, require_same_posterior
from winbuild.tools import ROOT, SOURCES, Failure

from pipecare_gui import __version__, cli

EMBEDDABLE = [f"{runtime.TAG}.dll", f"{runtime.TAG}.zip", "python.exe", "LICENSE.txt"]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (members if isinstance(members, dict) else dict.fromkeys(members, "x")).items():
            archive.writestr(name, text)
    return path


def test_only_the_official_runtime_gives_a_release(tmp_path, monkeypatch):
    copy = runtime.from_file(zipped(tmp_path / "copy.zip", [f"inner/{name}" for name in EMBEDDABLE]))
    assert bundle.build_name("1.2.3", copy, quick=False) == "PipeCare-1.2.3-test"
    assert "TEST BUILD" in bundle.describe("1.2.3", copy, []).splitlines()[0]
    monkeypatch.setattr(runtime, "OFFICIAL_SHA256", copy.sha256)
    assert bundle.build_name("1.2.3", copy, quick=False) == "PipeCare-1.2.3"
    assert bundle.build_name("1.2.3", copy, quick=True) == "PipeCare-1.2.3-quick"
    assert "TEST" not in bundle.describe("1.2.3", copy, [])
    copy.unpack(tools.emptied(tmp_path / "out"))
    assert sorted(map(str, tools.files_in(tmp_path / "out"))) == sorted(EMBEDDABLE)


def test_a_download_is_verified_and_then_kept(tmp_path, monkeypatch):
    served = tmp_path / "served.zip"
    monkeypatch.setattr(runtime, "OFFICIAL_URL", served.as_uri())
    with pytest.raises(Failure, match="--runtime FILE"):
        runtime.official(tmp_path)
    zipped(served, EMBEDDABLE)
    with pytest.raises(Failure, match="SHA-256"):
        runtime.official(tmp_path)
    monkeypatch.setattr(runtime, "OFFICIAL_SHA256", tools.sha256(served))
    assert runtime.official(tmp_path).official
    served.unlink()
    assert runtime.official(tmp_path).official


def test_a_wrong_runtime_file_gets_one_message(tmp_path):
    other = zipped(tmp_path / "other.zip", ["python39.dll", "python39.zip", "python.exe", "LICENSE.txt"])
    for path, words in ((other, "is not the embeddable package"), (tmp_path / "gone.zip", "cannot be read")):
        command = [sys.executable, "-S", ROOT / "installer" / "build.py", "--runtime", path, "--work", tmp_path]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert words in done.stderr


def test_the_pins_are_all_that_windows_needs_and_are_the_tested_versions():
    pins = {canonicalize_name(name): version for name, version in (pin.split("==") for pin in libraries.pins())}
    windows = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "extra": ""}
    windows |= {"python_version": runtime.PYTHON.rpartition(".")[0], "python_full_version": runtime.PYTHON}
    for name, version in pins.items():
        assert metadata.version(name) == version
        for need in map(Requirement, metadata.requires(name) or []):
            if need.marker is None or need.marker.evaluate(windows):
                assert pins[canonicalize_name(need.name)] in need.specifier
    assert tools.program_version() == __version__


@pytest.mark.parametrize(
    ("name", "shipped"),
    [
        ("PySide6/Qt6Svg.dll", True),
        ("PySide6/plugins/platforms/qoffscreen.dll", True),
        ("PySide6/translations/qtbase_ja.qm", True),
        ("PySide6/support/deprecated.py", True),
        ("PySide6/Qt6Network.dll", False),
        ("PySide6/scripts/deploy.py", False),
        ("shiboken6/shiboken6.abi3.dll", True),
        ("shiboken6/msvcp140.dll", False),
        ("numpy/testing/__init__.py", True),
        ("numpy/_core/tests/test_half.py", False),
        ("numba-0.68.1.dist-info/METADATA", True),
        ("scipy/signal/__init__.py", False),
        ("scipy/optimize/_milp.py", True),
    ],
)
def test_trimming(name, shipped):
    assert libraries.is_shipped(name) == shipped


@pytest.mark.parametrize("line", ["from PySide6.QtNetwork import X", "from scipy import signal", "import scipy.io"])
def test_importing_what_is_trimmed_stops_the_build(tmp_path, line):
    (tmp_path / "module.py").write_text(line)
    with pytest.raises(Failure, match="leaves out"):
        libraries.require_nothing_trimmed(tmp_path)


def test_a_dll_that_is_neither_shipped_nor_in_windows_stops_the_build():
    imports = {"_dispatcher.pyd": ["KERNEL32.dll", "api-ms-win-crt-heap-l1-1-0.dll", "MSVCP140.dll"]}
    with pytest.raises(Failure, match=r"_dispatcher\.pyd needs msvcp140\.dll"):
        libraries.require_every_dll(imports)
    libraries.require_every_dll({**imports, "msvcp140.dll": []})


def test_the_copied_program_finds_its_resources_without_the_checkout(tmp_path):
    bundle.copy_program(app := tmp_path / "髙橋 太郎" / "app")
    assert not list(app.rglob("*.pyc"))
    script = "from pipecare_gui.core.paths import RESOURCES as r; print((r / 'icon.svg').is_file(), r.parts[-3])"
    assert tools.run(sys.executable, "-c", script, cwd=app).split() == ["True", "app"]


def test_licence_texts_are_gathered_and_a_wheel_without_one_is_refused(tmp_path):
    about = {"thing-1.0.dist-info/METADATA": "Name: thing\nVersion: 1.0\nLicense-Expression: MIT\n"}
    texts = {"thing-1.0.dist-info/licenses/AUTHORS": "first", "thing/inner/COPYING": "second", "thing/license.py": "no"}
    title, terms, text = licences.of_wheel(zipped(tmp_path / "a.whl", about | texts))
    assert (title, terms) == ("thing 1.0", "MIT")
    assert [word for word in text.split() if word in ("first", "second", "no")] == ["first", "second"]
    with pytest.raises(Failure, match="no licence text"):
        licences.of_wheel(zipped(tmp_path / "b.whl", about))


def test_the_file_list_empties_each_folder_before_naming_it(tmp_path):
    for name in ("PipeCare.exe", "app/a/b.py", "app/a b/c.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    for line in packing.file_list(tmp_path).split("\r\n")[:-1]:
        path = tmp_path.joinpath(*line.split("\\"))
        path.rmdir() if path.is_dir() else path.unlink()
    assert not list(tmp_path.iterdir())


def test_checksums_and_the_size_limit(tmp_path, monkeypatch):
    (tools.emptied(tmp_path / "bundle") / "PipeCare.exe").write_bytes(b"MZ")
    packing.make_zip(tmp_path / "bundle", product := tmp_path / "a b.zip", quick=False)
    assert zipfile.ZipFile(product).namelist() == ["PipeCare/PipeCare.exe"]
    packing.write_checksums([product], listing := tmp_path / "sums.txt")
    packing.verify_checksums(listing)
    packing.require_small(product)
    product.write_bytes(bytes(2000))
    with pytest.raises(Failure, match=r"a b\.zip"):
        packing.verify_checksums(listing)
    monkeypatch.setattr(packing, "LIMIT_MB", 0.001)
    with pytest.raises(Failure, match="limit"):
        packing.require_small(product)


def test_a_kept_folder_is_remade_after_a_change_or_an_interruption(tmp_path):
    made = []
    for inputs in (1, 1, 2):
        tools.kept(tmp_path, "thing", inputs, made.append)
    with pytest.raises(ZeroDivisionError):
        tools.kept(tmp_path, "thing", 3, lambda _: 1 / 0)
    tools.kept(tmp_path, "thing", 2, made.append)
    assert len(made) == 3


def test_missing_debian_packages_are_named(monkeypatch):
    monkeypatch.setattr(tools.shutil, "which", lambda name: name == "here")
    with pytest.raises(Failure, match=r"sudo apt-get install .*recommends nsis$"):
        tools.provide({"present": "here", "nsis": "not-here"})


RESULT = {"groups": [{"name": "VP", "a": -11.5, "pipes": 3, "due": None}]}


def test_results_may_differ_in_their_last_digits():
    close = {"groups": [{**RESULT["groups"][0], "a": -11.5 + 1e-8}]}
    assert require_same("breaks", RESULT, close) == "breaks: 1 numbers, largest relative difference 9e-10"


@pytest.mark.parametrize("change", [{"a": -11.6}, {"name": "DIP"}, {"pipes": 4}, {"due": 1.0}, {"more": 1}])
def test_any_other_difference_fails(change):
    with pytest.raises(Failure, match=r"breaks\.groups\[0\]"):
        require_same("breaks", RESULT, {"groups": [RESULT["groups"][0] | change]})


@pytest.mark.parametrize(
    ("arguments", "code", "words"), [(["--nonsense"], 2, "--nonsense"), (["--version"], 0, __version__)]
)
def test_without_a_console_messages_come_in_a_box(monkeypatch, arguments, code, words):
    for name, value in (("stdout", None), ("stderr", None), ("argv", ["PipeCare", *arguments])):
        monkeypatch.setattr(sys, name, value)
    told = []
    assert runpy.run_path(str(SOURCES / "windowless.py"))["run"](lambda text, _: told.append(text)) == code
    assert len(told) == 1 and words in told[0]


def test_sampled_estimates_may_differ_by_a_little_of_their_range():
    def group(value):
        return [{"years_to": [{"value": value, "low": 60.0, "high": 70.0}]}]

    assert "2.0% of their ranges" in require_same_posterior("grades", group(64.2), group(64.0))
    for other in (group(66.0), []):
        with pytest.raises(Failure):
            require_same_posterior("grades", other, group(64.0))


def test_a_damaged_program_says_so(monkeypatch):
    monkeypatch.delattr(cli, "main")
    told = []
    assert runpy.run_path(str(SOURCES / "windowless.py"))["run"](lambda text, _: told.append(text)) == 1
    assert "Install it again" in told[0]
