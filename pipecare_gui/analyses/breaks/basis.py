"""What the forecast rests on, in a sentence for the budget request."""

from pipecare_gui.analyses.breaks.diagnostics import TOP_PERCENT, beaten_rules
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.core.text import Text


def request_basis(study: Study) -> Text:
    """The records used and how the back-test went, in the plain official style."""
    inputs, test, name = study.inputs, study.back_test, study.inputs.period.calendar.name
    if inputs.information == "pipes":
        return Text("breaks_request.reference")
    span = Text("breaks_request.span", first=name(inputs.period.first), last=name(inputs.period.last))
    records = Text("breaks_request.records", span=span if inputs.dated else "", breaks=inputs.breaks)
    if test is None:
        return Text("breaks_request.untested", records=records)
    if "oldest" not in (beaten_rules(test) or ()):
        return Text("breaks_request.unproven", records=records, years=len(test.years))
    share, oldest = (test.caught[each].value[TOP_PERCENT] for each in ("model", "oldest"))
    return Text(
        "breaks_request.tested", records=records, years=len(test.years), top=TOP_PERCENT, share=share, oldest=oldest
    )
