from typing import NamedTuple

import pytest

from gtverify import Matrix
from gtverify.core.arguments import on_command_line
from gtverify.formats.options import Options
from gtverify.lab.loading import load_with_notes


class Reading(NamedTuple):
    matrix: Matrix
    notes: tuple[str, ...]


@pytest.fixture(scope="session")
def reading(tmp_path_factory):
    """reading(text or bytes, suffix, **options) reads a file of that content, as the command line does."""
    folder = tmp_path_factory.mktemp("files")

    def call(content, suffix=".csv", **options):
        path = folder / f"design{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with on_command_line():
            return Reading(*load_with_notes(path, Options(**options)))

    return call
