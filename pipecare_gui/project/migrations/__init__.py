"""Bringing the results in an older project file up to the present format."""

from pipecare_gui.project.migrations import format1
from pipecare_gui.report.model import Report


def migrate(report: Report, version: int) -> Report:
    """A Report that was stored in format `version`, as the present format would have stored it."""
    return format1.upgrade(report) if version == 1 else report
