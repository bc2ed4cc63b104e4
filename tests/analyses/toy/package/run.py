from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.core.currency import YEN
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Column, Grid, Report, Spending
from pipecare_gui.tables.stack import Stack


def run(dataset, settings, progress):
    pipes, title = Stack("pipes", dataset.filled("pipes")), Text("short_name.paint")
    metres = float(pipes["length_m"].sum())
    columns = [Column("pipe_id", Text("column.pipe_id"), pipes["pipe_id"])]
    return Report(
        analysis="paint",
        title=title,
        findings=[Phrases("answer", "paint").say("length", metres=metres)],
        charts=[],
        grids=[Grid("pipes", title, columns, "risk", per_pipe=True)],
        left_out=problem_grid(pipes.problems),
        settings=settings.used({}),
        sources=source_lines(pipes.tables),
        source_paths=dataset.paths,
        headlines=[headline(Text("changes.painted"), metres, "m")],
        key_figures=[key_figure("painted", metres)],
        spending=Spending(
            key="paint", title=title, account="water", position=90, currency=YEN, first_year="2027", years=1,
            costs=[metres * settings.cost], quantity="", prices="own",
        ),
    )  # fmt: skip
