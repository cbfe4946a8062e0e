"""What only a terminal gets: colours and a progress bar."""

import sys

import pytest

from gtverify.cli import output
from gtverify.core.progress import progress_bar


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Call it within the test, since pytest changes the streams after the set-up."""

    def pretend():
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.delenv("NO_COLOR", raising=False)
        for stream in sys.stdout, sys.stderr:
            monkeypatch.setattr(stream, "isatty", lambda: True)
        return capsys

    return pretend


def test_only_a_verdict_that_starts_a_line_is_coloured(terminal):
    screen = terminal()
    output.say("a.csv\nINVALID  not PROVED  yet\nPROVED once\n  UNKNOWN  item")
    expected = "a.csv\n\x1b[1;31mINVALID\x1b[0m  not PROVED  yet\nPROVED once\n  UNKNOWN  item\n"
    assert screen.readouterr().out == expected


def test_a_bar_needs_a_terminal():
    with progress_bar() as progress:
        assert progress is None


@pytest.mark.parametrize(("quiet_seconds", "shown"), [(0, True), (1000, False)])
def test_a_bar_shows_the_latest_activity_once_the_work_has_taken_a_moment(
    terminal, monkeypatch, quiet_seconds, shown
):
    screen = terminal()
    monkeypatch.setattr("gtverify.core.progress._QUIET_SECONDS", quiet_seconds)
    with progress_bar() as progress:
        progress("counting", 9, 9)
        progress("searching", 1, 7)
        progress("searching", 3, 7)
    out, err = screen.readouterr()
    assert (out, "searching" in err, "3/7" in err) == ("", shown, shown)
