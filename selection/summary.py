"""How a selection is summed up, alike in the terminal and on a page."""

from selection.results import Candidate, Rejection, Selection


def smaller_sizes(selection: Selection, candidate: Candidate) -> list[Rejection]:
    return [one for one in selection.rejected if (one.catalogue, one.series) == (candidate.catalogue, candidate.series)]


def unserved(selection: Selection) -> list[Rejection]:
    """The series of which no size fits. Those that better cooling would mend come first, then the closest."""
    served = {(candidate.catalogue, candidate.series) for candidate in selection.candidates}
    others = (one for one in selection.rejected if (one.catalogue, one.series) not in served)
    return sorted(others, key=lambda one: not one.cooling_needed)


def cooling_text(one: Candidate) -> str | None:
    is_open = any(check.name == "thermal" and check.passed is None for check in one.checks)
    return "not checked" if is_open and one.cooling_needed == "none" else one.cooling_needed
