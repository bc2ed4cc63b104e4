"""The dialog that shows which spellings count as one material, and lets the user change that."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from pipecare_gui.analyses.intake.overview import material_groups
from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.storage import layouts
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, box, button, label

# A column with more spellings than this is not one of materials.
MAX_SPELLINGS = 100


class MaterialsDialog(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.workspace, word = workspace, workspace.word
        self.setObjectName("materials_dialog")
        self.setWindowTitle(word("data_tab.materials_title"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups = material_groups(workspace.dataset)
        rows = [(network, own, *each) for network, own in groups for each in own][:MAX_SPELLINGS]
        table = QTableWidget(len(rows), 3)
        table.setAccessibleName(word("data_tab.materials_title"))
        table.setHorizontalHeaderLabels([word(f"data_tab.{key}") for key in ("spelling", "rows", "counts_as")])
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        for column in (0, 2):
            table.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self._choices: list[tuple[str, str, DropDown]] = []
        for row, (network, own, spelling, count) in enumerate(rows):
            names = [each[0][0] for theirs, each in groups if theirs == network][:MAX_SPELLINGS]
            choice = DropDown(f"material_{spelling}", word("data_tab.counts_as_of", name=spelling))
            for name in names:
                choice.addItem(name, name)
            if spelling not in names:
                choice.addItem(word("data_tab.own_group"), spelling)
            choice.setCurrentIndex(choice.findData(own[0][0]))
            table.setItem(row, 0, QTableWidgetItem(spelling))
            table.setItem(row, 1, amount := QTableWidgetItem(f"{count:,}"))
            amount.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            table.setCellWidget(row, 2, choice)
            self._choices.append((spelling, own[0][0], choice))

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setObjectName("apply_materials")
        buttons.accepted.connect(self._apply)
        buttons.rejected.connect(self.reject)
        reset = button(word("data_tab.usual_merges"), "usual_merges", lambda: self._use({}))
        reset.setAutoDefault(False)
        note = label(workspace.say(Text("data_tab.materials_note")), "note")
        self.setLayout(box("column", note, table, box("row", reset, None, buttons), margin=10, grow=table))
        self.resize(600, 480)

    def _apply(self) -> None:
        materials = dict(self.workspace.dataset.materials)
        for spelling, shown, choice in self._choices:
            if (name := choice.currentData()) != shown:
                # A group's name may itself stand for another.
                materials[plain(spelling)] = name if name == spelling else materials.get(plain(name), name)
        if materials == self.workspace.dataset.materials:
            self.reject()
        else:
            self._use(materials)

    def _use(self, materials: dict[str, str]) -> None:
        def edit(dataset: Dataset) -> Dataset:
            dataset = dataset.with_materials(materials)
            layouts.remember_materials(dataset)
            return dataset

        self.workspace.edit(edit)
        self.accept()
