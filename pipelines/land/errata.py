"""The findings as people read them: ranked, told apart by whom they concern, and in their table's own unit."""

from pipelines.wording import guess_rules
from schemas.fields import RANKED_FINDINGS, SURE

# The kinds that go to the maker, in the order of the maker's page.
FOR_THE_MAKER = ("misprint", "question", "check_original")

_GUESSES = tuple(guess_rules())

# The view `findings`, with its fact's `scale` and its `kind`. A `doubt` is of gearcat's own reading: a scan, a value
# under an open guess, or a decision. What the conversion to text may have done is to be checked against the original.
FINDINGS = f"""(
SELECT d.*, coalesce(f.scale, 1) AS scale,
       CASE WHEN rule IN {_GUESSES} THEN 'guess'
            WHEN severity = 'info' AND rule <> 'reviewed' THEN 'repair'
            WHEN state = 'dismissed' THEN 'dismissed'
            WHEN rule IN ('unsure_scan', 'stale_decision') THEN 'doubt'
            WHEN likely_source = 'conversion' AND table_id IN (
                SELECT table_id FROM store.findings WHERE rule IN {_GUESSES} AND state = 'open') THEN 'doubt'
            WHEN likely_source = 'conversion' THEN 'check_original'
            WHEN state = 'open' AND confidence < {SURE} THEN 'question'
            ELSE 'misprint' END AS kind
FROM {RANKED_FINDINGS} d
LEFT JOIN (SELECT DISTINCT catalogue, edition, fact_id, scale FROM store.facts) f
    USING (catalogue, edition, fact_id))"""
# The keys after the first also rank a warehouse from before there was a priority.
BY_PRIORITY = "priority DESC, overstates IS false, severity, catalogue, file, page, line, col, finding_id"


def as_printed(value: str, scale: str = "scale") -> str:
    """SQL for a value in its table's own unit."""
    return f"printf('%.7g', {value} / {scale})::DOUBLE"
