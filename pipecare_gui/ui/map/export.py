"""Saving a map for a GIS, with the one question that GeoJSON may need."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.geo.crs import ZONES
from pipecare_gui.report.model import Report
from pipecare_gui.ui.actions.dialogs import Dialogs
from pipecare_gui.ui.state.preferences import recall, remember

ENDINGS = ("gpkg", "geojson")


def export_map(dialogs: Dialogs, report: Report, ending: str) -> None:
    # Imported late, so that the tab opens sooner.
    from pipecare_gui.report.gis.export import needs_crs, system_of, write_gis

    workspace, language = dialogs.workspace, dialogs.workspace.language

    def save(path: Path, crs: str) -> None:
        def write(_: Progress) -> None:
            write_gis(report, path, language, system_of(crs))

        workspace.save(path, write)

    if not (path := dialogs.ask_where(report.title, ending)):
        return
    if not needs_crs(report, path):
        save(path, "")
        return
    zones = {workspace.word(f"zone.{at}") + f" ({crs})": crs for at, crs in enumerate(ZONES, 1)}
    question = QInputDialog(dialogs.window)
    question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    question.setWindowTitle("PipeCare")
    question.setLabelText(workspace.word("map.which_zone"))
    question.setComboBoxItems(["", *zones])
    question.setComboBoxEditable(True)
    question.setTextValue(next((name for name, crs in zones.items() if crs == recall("zone")), ""))

    def answered(text: str) -> None:
        if crs := zones.get(text, text.strip()):
            remember("zone", crs)
            save(path, crs)
        else:
            dialogs.tell(Text("map.no_zone"))

    question.textValueSelected.connect(answered)
    question.open()
