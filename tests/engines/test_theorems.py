"""The engines name the theorems that their rules rest on."""

import re
from pathlib import Path

from gtverify import engines
from proofs.catalogue import SECTIONS


def named_in(path):
    return set(re.findall(r"\bsearch/\w+", path.read_text("utf-8")))


def test_every_theorem_that_an_engine_names_is_proved():
    proved = {name for section in SECTIONS if section.label == "proved" for name in section.checks}
    named = {path.name: named_in(path) for path in Path(engines.__file__).parent.rglob("*.py")}
    assert named["kernel.py"] >= {"search/last_pick", "search/exclude_dominated", "search/horizon_inherited"}
    assert set().union(*named.values()) - proved == set()
