"""The names and entries of defects, for callers that start from this analysis."""

from pipecare_gui.analyses.surveys.vocabulary import usual_defects
from pipecare_gui.analyses.surveys.wording import defect_named, parse_entry, split_rank

__all__ = ["defect_named", "parse_entry", "split_rank", "usual_defects"]
