"""The project that a command's files make."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.project.file import is_project, read_project
from pipecare_gui.project.model import Project
from pipecare_gui.project.update import add_records
from pipecare_gui.tables.dataset import load


def open_files(paths: Sequence[Path], columns: Sequence[tuple[str, str]], crs: str = "") -> tuple[Project, list[Text]]:
    """Tables make a new project. Beside a saved one, they are added to it, and there may be notes on how that went."""
    saved = list(filter(is_project, paths))
    if not saved:
        return Project(load(paths, columns, crs=crs)), []
    if len(saved) > 1:
        raise UserError("project.only_one", files=[path.name for path in saved])
    if columns:
        raise UserError("project.no_columns", file=saved[0].name)
    project, more = read_project(saved[0]).project, [path for path in paths if not is_project(path)]
    if more and crs:
        project = replace(project, dataset=replace(project.dataset, crs=crs))
    return add_records(project, more) if more else (project, [])
