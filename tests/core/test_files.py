import sys

import pytest

from gtverify import InputError
from gtverify.core.files import atomic_write, check_writable


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, fault):
    path = tmp_path / "design.csv"
    path.write_text("old")

    def write_half():
        with atomic_write(path) as stream:
            stream.write(b"ne")
            raise fault

    with pytest.raises((KeyboardInterrupt, InputError)):
        write_half()
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("design.csv", "old")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")
def test_a_write_goes_through_a_link_and_keeps_the_mode(tmp_path):
    path, link = tmp_path / "design.csv", tmp_path / "link.csv"
    path.touch(0o600)
    link.symlink_to(path)
    with atomic_write(link) as stream:
        stream.write(b"new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)
    with pytest.raises(InputError, match="also uses that file"):
        check_writable(link, sparing=[path])


def test_a_folder_is_not_written_over(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        check_writable(tmp_path)


def test_a_name_that_is_too_long_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        check_writable(tmp_path / ("x" * 300))
