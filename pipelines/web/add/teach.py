"""The page on which a table is taught."""

from collections.abc import Mapping

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from pipelines.teaching.lesson import Teaching
from pipelines.teaching.study import NotAsPreviewedError, Previews, Study
from pipelines.web.add import lesson_form
from pipelines.web.add.grid import Grid
from pipelines.web.add.lesson_form import LessonForm
from pipelines.web.pages import address, page
from pipelines.web.work.jobs import Jobs
from schemas.errors import GearcatError

# An edition of no more cells is read whole for each preview, as that takes no longer than a click.
SMALL_EDITION = 300


class Desk:
    """One request's table and lesson."""

    def __init__(self, request: Request, jobs: Jobs, study: Study, table_id: str, sent: Mapping[str, str]) -> None:
        self._request, self._jobs, self._study, self._sent = request, jobs, study, sent
        self._form = LessonForm(sent, pupil := study.pupil(table_id))
        self._teaching = Teaching(pupil, self._form.lesson)

    def show(self) -> HTMLResponse:
        """The page's script asks for a glance, and then for the trial on the whole edition."""
        is_glance = "glance" in self._sent and self._form.lesson and self._study.cells > SMALL_EDITION
        return self._page(None if is_glance else self._study.trial(self._teaching))

    def save(self) -> HTMLResponse | RedirectResponse:
        if self._form.errors or self._form.is_stale or not self._form.lesson:
            return self._page(self._study.trial(self._teaching), 422, "not_saved")
        try:
            self._study.save(self._teaching, self._sent.get("stamp", ""))
        except NotAsPreviewedError as error:
            return self._page(error.previews, 409, "not_as_previewed")
        except GearcatError as error:
            return self._page(self._study.trial(self._teaching), 409, "not_saved", str(error))
        self._jobs.update(self._study.edition.catalogue)
        return RedirectResponse(address("/add/teach", table=self._teaching.pupil.table_id, saved=1), 303)

    def _page(self, previews: Previews | None, status: int = 200, refusal: str = "", cause: str = "") -> HTMLResponse:
        study, teaching, form, pupil = self._study, self._teaching, self._form, self._teaching.pupil
        preview = (previews or {}).get(pupil.table_id) or study.glance(teaching)
        grid = Grid(pupil, preview)
        line = grid.next_to_teach(form.line) if form.has_said or not form.line else None
        return page(
            self._request,
            "add/teach.html",
            status,
            edition=study.edition,
            teaching=teaching,
            form=form,
            choices=lesson_form,
            grid=grid,
            line=line or form.line,
            gains=None if previews is None else study.gains(teaching, previews),
            following=study.next_in_need(pupil.table_id),
            jobs=self._jobs.of(study.edition.catalogue),
            sent=self._sent,
            refusal=refusal,
            cause=cause,
        )
