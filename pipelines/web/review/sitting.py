"""The review page. Its address holds the reviewer's place: the list, the finding, and what can be undone."""

from collections.abc import Mapping
from functools import partial

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from pipelines.report import plot
from pipelines.web.bench import Bench
from pipelines.web.pages import address, page
from pipelines.web.review import verdict
from pipelines.web.review.cards import card_of, rule_name
from pipelines.web.review.queue import TABS, Item, Queue
from pipelines.web.review.verdict import ACTIONS, RefusedError
from pipelines.web.words import words_for
from pipelines.web.work.jobs import Jobs

LISTED, UNDOABLE = 40, 20
# The warehouse catches up once the reviewer has paused for this long.
PAUSE_SECONDS = 2.0


class Sitting:
    def __init__(self, request: Request, bench: Bench, jobs: Jobs, sent: Mapping[str, str]) -> None:
        self._request, self._bench, self._jobs, self._sent = request, bench, jobs, sent
        self._queue, self._catalogue = Queue(bench), sent.get("catalogue", "")
        self._item = self._queue.items.get(sent.get("finding", ""))
        self._done = [name for name in sent.get("done", "").split(".") if name][-UNDOABLE:]
        self._tab = self._item.tab if self._item else sent["tab"] if sent.get("tab") in TABS else TABS[0]
        if self._item and self._item.edition.catalogue != self._catalogue:
            self._catalogue = ""
        self._listed = self._queue.listed(self._tab, self._catalogue)

    def show(self, refused: RefusedError | None = None) -> Response:
        item = self._item or next(iter(self._listed), None)
        at = self._listed.index(item) if item else 0
        start = at - at % LISTED
        return page(
            self._request,
            "review/review.html",
            200 if refused is None else 409 if refused.cause else 422,
            queue=self._queue,
            counts={tab: len(self._queue.listed(tab, self._catalogue)) for tab in TABS},
            tab=self._tab,
            catalogue=self._catalogue,
            listed=self._listed,
            shown=range(start, min(start + LISTED, len(self._listed))),
            at=at,
            item=item,
            card=item and card_of(self._bench, self._queue.findings[item.edition.catalogue], item),
            settable=verdict.settable(item) if item else {},
            frame=plot,
            rule_name=rule_name,
            done=".".join(self._done),
            last=self._last(),
            to=partial(self._address, done=self._done),
            refused=refused or RefusedError(),
            typed=self._sent if refused and item is self._item else {},
            jobs=self._jobs.of(),
            lagging=[name for name in self._queue.lagging() if all(job.state == "done" for job in self._jobs.of(name))],
        )

    def act(self) -> Response:
        action = self._sent.get("action", "")
        item = self._last() if action == "undo_last" else self._item
        if item is None or action not in (*ACTIONS, "undo", "undo_last"):
            return self.show(RefusedError("gone"))
        findings, done = self._queue.findings[item.edition.catalogue], [own for own in self._done if own != item.id]
        try:
            if action in ACTIONS:
                reason = self._sent.get("reason", "").strip() or words_for(self._request)(f"review_reason.{action}")
                verdict.decide(findings, item, action, self._sent, reason)
            else:
                verdict.undo(findings, item)
        except RefusedError as error:
            return Sitting(self._request, self._bench, self._jobs, self._sent).show(error)
        self._jobs.update(item.edition.catalogue, PAUSE_SECONDS)
        if action in ACTIONS:
            return RedirectResponse(self._address(done=[*done, item.id], finding=self._after(item)), 303)
        return RedirectResponse(self._address(done=done, finding=item.id), 303)

    def _after(self, item: Item) -> str | None:
        """The next finding, unless cells of this one are still to be decided."""
        if (now := self._queue.afresh(item)).tab != "decided":
            return now.id
        at = self._listed.index(item)
        return next((own.id for own in (*self._listed[at + 1 :], *reversed(self._listed[:at]))), None)

    def _last(self) -> Item | None:
        items = (self._queue.items.get(name) for name in reversed(self._done))
        return next((item for item in items if item and item.decisions), None)

    def _address(self, done: list[str], **query: object) -> str:
        tab = self._tab if self._tab == "guesses" and not query.get("finding") else None
        return address("/review", **{"tab": tab, "catalogue": self._catalogue, **query}, done=".".join(done))
