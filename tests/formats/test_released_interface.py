"""A program that was written against a release keeps working. Never edit a list of a release."""

from pathlib import Path

from testbed import interface

RELEASES = sorted(Path(__file__).parent.glob("interface/*.txt"))


def test_every_entry_of_each_released_interface_is_still_there(tmp_path):
    released = {line for path in RELEASES for line in path.read_text(encoding="utf-8").splitlines()}
    kinds = {"command", "variable", "route", "topic", "message", "json", "setting", "python"}
    assert {line.split()[0] for line in released} == kinds

    gone = sorted(released - interface.entries(tmp_path))
    assert not gone, "\n".join(gone)
