import io
import logging
import sys

from ferrylab.studies.jobs import Job
from ferrylab.workspace import progress

JOBS = [Job("slow", abs, share=0.3), Job("quick", abs, share=0.1)]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def fit_one(study="power"):
    shown = progress.FitProgress()
    shown.plan(study)
    shown.advance(study, JOBS[0], JOBS)
    shown.close()


def test_a_terminal_gets_a_bar_with_the_time_left(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    fit_one()
    assert all(part in terminal.getvalue() for part in ("━", "30%", " s left"))


def test_a_log_gets_plain_lines(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    monkeypatch.setattr(progress.log, "handlers", [caplog.handler])
    with caplog.at_level(logging.INFO, progress.log.name):
        fit_one()
    assert caplog.messages[0] == "fits: 30 % done, about 1 s left"
