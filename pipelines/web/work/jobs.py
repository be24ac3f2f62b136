"""Runs the jobs one after another, each in a process of its own, whether or not a page is watching."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from threading import Condition, Thread
from typing import Annotated, cast

from fastapi import Depends, FastAPI, Request

from pipelines.web.work.job import Job
from pipelines.web.work.uploads import Upload, left_waiting
from pipelines.workspace import Edition, Workspace

# -P: a folder named like a package, where the server was started, is not imported.
COMMAND = (sys.executable, "-P", "-m", "pipelines.cli.background")
STOP_SECONDS = 5


class Jobs:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._jobs: list[Job] = []
        self._changed = Condition()
        self._runner: Thread | None = None
        self._process: subprocess.Popen[str] | None = None
        self._is_stopped = False

    def of(self, catalogue: str | None = None) -> list[Job]:
        """The oldest first."""
        return [job for job in self._jobs if catalogue in (None, job.catalogue)]

    def update(self, catalogue: str, pause: float = 0.0) -> None:
        """Has the warehouse catch up with raw/. One run that has not started serves all requests meanwhile."""
        with self._changed:
            waiting = [job for job in self.of(catalogue) if job.state == "waiting" and not job.edition]
            for job in waiting:
                job.not_before = time.monotonic() + pause
            self._queue(*[] if waiting else [Job(self._workspace, catalogue, not_before=time.monotonic() + pause)])

    def add(self, edition: Edition, upload: Upload) -> None:
        upload.finish(edition)
        self._queue(Job(self._workspace, edition.catalogue, edition.name, upload))

    def resume(self) -> None:
        for edition, upload in left_waiting(self._workspace):
            self.add(edition, upload)

    def retry(self, job: Job) -> None:
        """Without the files that were refused, if it is only some of them."""
        if self._forget(job):
            readable = job.readable
            for path in job.upload.files() if job.upload and readable else ():
                if path.name not in readable:
                    path.unlink()
            self._queue(Job(self._workspace, job.catalogue, job.edition, job.upload))

    def dismiss(self, job: Job) -> None:
        if self._forget(job) and job.upload:
            job.upload.discard()

    def stop(self) -> None:
        with self._changed:
            self._is_stopped, runner = True, self._runner
            if self._process and self._process.stdin:
                self._process.stdin.close()
            self._changed.notify()
        if runner:
            runner.join(STOP_SECONDS)

    def _forget(self, job: Job) -> bool:
        with self._changed:
            is_over = job in self._jobs and not job.is_busy
            self._jobs = [own for own in self._jobs if own is not job or not is_over]
            return is_over

    def _queue(self, *jobs: Job) -> None:
        with self._changed:
            self._jobs = [*self._jobs, *jobs]
            self._changed.notify()
            if self._runner is None:
                self._runner = Thread(target=self._run_all, daemon=True)
                self._runner.start()

    def _run_all(self) -> None:
        while job := self._next():
            try:
                outcome = self._run(job)
            except OSError as error:
                job.errors, outcome = (*job.errors, f"{error.filename}: {error.strerror}."), "failed"
            with self._changed:
                if outcome != "refused":  # it has brought the catalogue up to date, or says why not
                    self._jobs = [own for own in self._jobs if not _is_outdone(own, job)]
                job.state = outcome

    def _next(self) -> Job | None:
        with self._changed:
            while (waiting := [job for job in self._jobs if job.state == "waiting"]) and not self._is_stopped:
                job = min(waiting, key=lambda own: own.not_before)
                if (early := job.not_before - time.monotonic()) <= 0:
                    job.state = "running"
                    return job
                self._changed.wait(early)
            self._runner = None
            return None

    def _run(self, job: Job) -> str:
        """Its outcome. A process that names none has died."""
        pipe, outcome = subprocess.PIPE, "failed"
        with self._changed:
            if self._is_stopped:
                return outcome
            command = [*COMMAND, *job.arguments()]
            process = self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, errors="replace", start_new_session=True
            )
        with process:
            for line in process.stdout or ():
                with suppress(ValueError, TypeError):  # a library may print lines of its own
                    kind, text = json.loads(line)
                    job.hear(kind, text)
                    outcome = text if kind == "ended" else outcome
        return outcome


def _is_outdone(earlier: Job, job: Job) -> bool:
    """One whose files are still held stays, until its user says what becomes of them."""
    return earlier.catalogue == job.catalogue and not earlier.is_busy and not earlier.upload


def jobs_in(app: FastAPI) -> Jobs:
    if not hasattr(app.state, "jobs"):
        app.state.jobs = Jobs(app.state.bench.workspace)
    return cast(Jobs, app.state.jobs)


async def _jobs_of(request: Request) -> Jobs:
    return jobs_in(request.app)


OnJobs = Annotated[Jobs, Depends(_jobs_of)]
