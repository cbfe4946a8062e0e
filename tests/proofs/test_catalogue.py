import re
from pathlib import Path

import pytest

from proofs.catalogue import SECTIONS, THEOREMS

CLAIMS = {f"{each.label}-{name}": claim for each in SECTIONS for name, claim in each.checks.items()}


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_stands(name):
    CLAIMS[name].run()


def test_every_theorem_that_the_docs_cite_exists():
    docs = "".join(page.read_text("utf-8") for page in (Path(__file__).parents[2] / "docs").rglob("*.md"))
    cited = set(re.findall(r"[` ]((?:decoding|search|recipes|lemmas)/\w+)[` ]", docs))
    assert cited
    assert cited - THEOREMS.keys() == set()
