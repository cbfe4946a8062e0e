from pathlib import Path

import pytest

from proofs.catalogue import SECTIONS

CLAIMS = {f"{each.label}-{name}": claim for each in SECTIONS for name, claim in each.checks.items()}


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_stands(name):
    CLAIMS[name].run()


def test_the_manual_names_every_claim_but_the_axioms_lemmas_and_links_to_the_code():
    manual = (Path(__file__).parents[2] / "docs" / "proofs.md").read_text(encoding="utf-8")
    names = [name for each in SECTIONS if each.label != "assumed" for name in each.checks]
    names = [name for name in names if not name.startswith("lemmas/") and not name.endswith("_code")]
    assert [name for name in names if f"`{name}`" not in manual] == []
