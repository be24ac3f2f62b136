"""Sizes reducers by each maker's own method. The names below are the public API; see docs/selection.md."""

from schemas.errors import GearcatError
from selection.duty import Duty
from selection.results import Candidate, Check, Motor, Rejection, Selection, Source, Step
from selection.search import select

__all__ = ["Candidate", "Check", "Duty", "GearcatError", "Motor", "Rejection", "Selection", "Source", "Step", "select"]
