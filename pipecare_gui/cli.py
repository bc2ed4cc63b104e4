"""The commands. They exit 0 with a result, or 2 with one message."""

import argparse
import atexit
import gc
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from pipecare_gui import __version__
from pipecare_gui.core.console import prepare_streams, print_result
from pipecare_gui.core.errors import UserError, log_unexpected
from pipecare_gui.core.text import LANGUAGES, Text, render, system_language
from pipecare_gui.ui.display import has_display, require_qt

if TYPE_CHECKING:
    from pipecare_gui.project.model import Project
    from pipecare_gui.report.model import Report
    from pipecare_gui.report.request import Request

REFUSED, FAILED, INTERRUPTED = 2, 1, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError("error.usage", detail=message, command=self.prog)


def _parser(command: str, language: str) -> _Parser:
    def say(key: str, **params: object) -> str:
        return render(Text(f"help.{key}", **params), language)

    parser = _Parser(
        prog=f"pipecare {command}".strip(),
        description=say(command or "window"),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--lang", choices=LANGUAGES, help=say("lang"))
    if command == "run":
        from pipecare_gui.analyses.catalogue import ANALYSES

        parser.add_argument("analysis", metavar="ANALYSIS", help=say("analysis", names=list(ANALYSES)))
    if command in ("", "run", "inspect"):
        parser.add_argument(
            "files", metavar="FILE", nargs="+" if command == "inspect" else "*", type=Path, help=say("files")
        )
    if command in ("run", "inspect"):
        parser.add_argument("--column", metavar="ROLE=HEADER", action="append", default=[], help=say("column"))
        parser.add_argument("--crs", metavar="EPSG:CODE", default="", help=say("crs"))
        parser.add_argument("--json", action="store_true", help=say("json"))
    if command == "run":
        keys = list(dict.fromkeys(setting.key for each in ANALYSES.values() for setting in each.settings))
        parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help=say("set", keys=keys))
        for flag in ("sample", "pipes"):
            parser.add_argument(f"--{flag}", action="store_true", help=say(flag))
        for flag in ("xlsx", "pdf", "request", "gis", "save", "curves"):
            parser.add_argument(f"--{flag}", metavar="OUT", type=Path, help=say(flag))
        parser.add_argument("--utility", metavar="NAME", help=say("utility"))
    elif command == "selftest":
        parser.add_argument("--pictures", metavar="DIR", type=Path, help=say("pictures"))
    elif command == "template":
        parser.add_argument("out", metavar="OUT", type=Path, help=say("xlsx"))
    elif not command:
        parser.add_argument("--version", action="version", version=f"PipeCare {__version__}", help=say("version"))
    return parser


def _pairs(flag: str, items: Sequence[str]) -> list[tuple[str, str]]:
    for item in items:
        if "=" not in item:
            raise UserError("error.not_a_pair", flag=flag, value=item)
    return [(key.strip(), value) for key, _, value in (item.partition("=") for item in items)]


def _open(paths: Sequence[Path], options: argparse.Namespace, language: str) -> "Project":
    from pipecare_gui.project.opening import open_files
    from pipecare_gui.report.gis.export import system_of

    project, notes = open_files(paths, _pairs("--column", options.column), system_of(options.crs))
    for note in notes:
        print(render(note, language, console=True), file=sys.stderr)
    return project


def _run(options: argparse.Namespace, language: str) -> int:
    from pipecare_gui.analyses.catalogue import find_analysis
    from pipecare_gui.project.file import is_project, write_project
    from pipecare_gui.project.request import complete_request
    from pipecare_gui.report.gis.export import require_suffix
    from pipecare_gui.report.plain import to_json, to_text

    analysis = find_analysis(options.analysis)
    if options.sample == bool(options.files) and (options.sample or analysis.needs_files):
        raise UserError("error.files_or_sample", name=analysis.name)
    if options.save and not is_project(options.save):
        raise UserError("project.needs_suffix", file=str(options.save))
    if options.request and options.request.suffix.lower() not in (".pdf", ".xlsx"):
        raise UserError("request.needs_suffix", file=str(options.request))
    if options.gis:
        require_suffix(options.gis)
    samples = list(dict.fromkeys(find_analysis(name).sample(language) for name in (analysis.name, *analysis.builds_on)))
    project = _open(samples if options.sample else options.files, options, language)
    project = project.with_settings(analysis, dict(_pairs("--set", options.set)))
    result = project.run(analysis)
    project = project.with_result(result)
    more = {}
    if options.utility is not None:
        project = project.with_town("utility", options.utility)
    if options.request:
        project, request = complete_request(project, analysis)
        _write_request(
            replace(request, source_paths=[*request.source_paths, *options.files]), options.request, language
        )
        more["request"] = request.as_json()
    _export(project, result.report, options, language)
    if options.save:
        write_project(project, options.save)
    if options.json:
        print_result(to_json(result.report, language, options.pipes, more=more))
    else:
        print_result(to_text(result.report, language))
    return 0


def _write_request(request: "Request", path: Path, language: str) -> None:
    if path.suffix.lower() == ".pdf":
        _start_qt_unseen()
        from pipecare_gui.ui.pdf.request import write_request_pdf

        write_request_pdf(request, path, language)
    else:
        from pipecare_gui.report.xlsx.request import write_request_workbook

        write_request_workbook(request, path, language)


def _export(project: "Project", report: "Report", options: argparse.Namespace, language: str) -> None:
    """The workbook and the brief hold every result of the project that is up to date."""
    from pipecare_gui.core.saving import save_file

    sources = [*report.source_paths, *options.files]
    reports = [replace(each, source_paths=sources) for each in project.current_reports()]
    if options.curves:
        if report.curves_file is None:
            raise UserError("error.no_curves")
        save_file(options.curves, report.curves_file, sources)
    if options.gis:
        from pipecare_gui.report.gis.export import system_of, write_gis

        write_gis(replace(report, source_paths=sources), options.gis, language, system_of(options.crs))
    if options.xlsx:
        from pipecare_gui.report.xlsx.workbook import write_workbook

        write_workbook(reports, options.xlsx, language)
    if options.pdf:
        _start_qt_unseen()
        from pipecare_gui.ui.pdf.writer import write_brief

        write_brief(reports, options.pdf, language)


def _inspect(options: argparse.Namespace, language: str) -> int:
    from pipecare_gui.analyses.intake.overview import overview_json, overview_text

    dataset = _open(options.files, options, language).dataset
    print_result(json.dumps(overview_json(dataset, language)) if options.json else overview_text(dataset, language))
    return 0


def _template(options: argparse.Namespace, language: str) -> int:
    from pipecare_gui.analyses.intake.templates import write_templates

    if options.out.exists():
        raise UserError("error.exists", file=str(options.out))
    write_templates(options.out, language)
    print_result(render(Text("window.saved", file=str(options.out)), language))
    return 0


def _start_qt_unseen() -> None:
    # On Windows only the usual platform knows the system's fonts.
    if sys.platform != "win32":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    require_qt()
    from pipecare_gui.ui.shell.app import application

    application()


def _selftest(options: argparse.Namespace, language: str) -> int:
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    require_qt()
    from pipecare_gui.ui.shell.selftest import selftest

    selftest(language, options.pictures)
    return 0


def _window(options: argparse.Namespace, language: str) -> int:
    if not has_display():
        raise UserError("error.no_display")
    require_qt()
    from pipecare_gui.ui.shell.app import start

    return start(options.files, options.lang)


def _collect_seldom() -> None:
    """A run makes few cycles, and each search for them walks all the libraries' objects, last of all at the exit."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


_COMMANDS = {"run": _run, "inspect": _inspect, "selftest": _selftest, "template": _template, "": _window}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # The matrices are small. More threads only add delay, and make the last digits depend on the machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    language = system_language()
    try:
        first = _Parser(prog="pipecare", add_help=False, allow_abbrev=False)
        first.add_argument("--lang", choices=LANGUAGES)
        early, rest = first.parse_known_args(words)
        language = early.lang or language
        command = rest.pop(0) if rest and rest[0] and rest[0] in _COMMANDS else ""
        if command == "run" and arguments is None:
            _collect_seldom()
        options = _parser(command, language).parse_intermixed_args(rest)
        options.lang = early.lang
        return _COMMANDS[command](options, language)
    except UserError as error:
        print(render(error.text, language, console=True), file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        print(render(log_unexpected(error), language), file=sys.stderr)
        return FAILED
