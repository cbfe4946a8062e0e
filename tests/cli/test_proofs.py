import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from proofs.catalogue import RELEASED_NAMES, SECTIONS

ROOT = Path(__file__).parents[2]


@pytest.fixture
def claims(monkeypatch):
    """Put these claims, each true or false, in place of the catalogue that the command reads."""
    catalogue, checks = (import_module(f"gtverify.proofs.{name}") for name in ("catalogue", "checks"))

    def claim(holds):
        return checks.Check("Yes" if holds else "No", lambda: checks.require(holds, "n = 3"))

    def install(**truths):
        section = catalogue.Section("Up to a size.", "bounded", {n: claim(t) for n, t in truths.items()})
        monkeypatch.setattr(catalogue, "SECTIONS", [section])

    return install


def test_the_table_labels_each_claim_and_exits_0(cli, claims):
    claims(first=True)
    run = cli("proofs")
    assert (run.code, run.out) == (0, "Up to a size.\n\n  bounded    first  Yes\n\n1 bounded\n")


def test_one_failure_is_named_hides_no_other_row_and_exits_1(cli, claims):
    claims(bad=False, good=True)
    run = cli("proofs")
    assert run.code == 1
    assert run.out.endswith(
        "  FAILED     bad   No\nfails at n = 3\n  bounded    good  Yes\n\n1 FAILED, 1 bounded\n"
    )


def test_json_gives_a_failed_claim_its_error_and_not_its_label(cli, claims):
    claims(bad=False, good=True)
    run = cli("proofs", "--json")
    assert run.code == 1
    assert run.json == {
        "failed": 1,
        "claims": [
            {
                "name": "bad",
                "current_name": "bad",
                "label": "failed",
                "says": "No",
                "error": "fails at n = 3",
            },
            {"name": "good", "current_name": "good", "label": "bounded", "says": "Yes", "error": None},
        ],
    }


def test_json_keeps_the_released_name_of_a_claim_that_was_renamed(cli, claims):
    claims(union=True)
    [claim] = cli("proofs", "--json").json["claims"]
    assert (claim["name"], claim["current_name"]) == ("either", "union")
    assert set(RELEASED_NAMES) <= {name for section in SECTIONS for name in section.checks}


def test_a_checkout_goes_through_every_claim_as_python_m_proofs():
    """It runs the first of each section. tests/proofs/test_catalogue.py runs them all."""
    script = """
import dataclasses, runpy
from gtverify.proofs.catalogue import SECTIONS
for section in SECTIONS:
    for name, claim in list(section.checks.items())[1:]:
        section.checks[name] = dataclasses.replace(claim, run=lambda: None)
runpy.run_module("proofs", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1] == ", ".join(f"{len(each.checks)} {each.label}" for each in SECTIONS)


def test_no_proof_imports_its_folder_by_the_name_that_the_wheel_lacks():
    script = "import sys; sys.modules['proofs'] = None; import gtverify.proofs.catalogue"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
