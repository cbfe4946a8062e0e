"""Internal: designs and results in files. The rest of the package uses only the names below."""

from gtverify.formats.layouts import Layout
from gtverify.formats.loading import load, read
from gtverify.formats.outcomes import listed_outcome, load_outcome
from gtverify.formats.request import Labels, Request
from gtverify.formats.saving import BITS_ONLY, EDITABLE, check_target, save
from gtverify.formats.source import name_of

__all__ = [
    "BITS_ONLY",
    "EDITABLE",
    "Labels",
    "Layout",
    "Request",
    "check_target",
    "listed_outcome",
    "load",
    "load_outcome",
    "name_of",
    "read",
    "save",
]
