import numpy as np
import pytest
from PySide6.QtCore import Qt

from pipecare_gui.report.model import Column, Grid
from pipecare_gui.ui.grid_view import GridView


@pytest.mark.parametrize("rows", [100, 6000])
def test_sorting_and_searching_combine(driver, rows):
    ids = [f"P{at:04}" for at in range(rows)]
    grid = Grid("pipes", "Pipes", [Column("id", "ID", ids), Column("m", "m", np.arange(rows) % 97.0, 0)])
    view = GridView(grid, driver.workspace)
    driver.qtbot.addWidget(view)
    view.view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    view.model.search("ｐ009")
    driver.settle()
    shown = [view.model.index(row, 0).data() for row in range(view.model.rowCount())]
    assert shown == [f"P009{digit}" for digit in "6543210987"]
