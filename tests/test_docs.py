"""The examples in the README and the docs are run, and must print what they show. The site must build.

Each page runs in a folder that holds a copy of `examples/`. Its `python` and `pycon` blocks share a
namespace. In shown output, `...` stands for any text. `$ cat FILE` makes the file if it does not exist yet.
A block that needs Lean or Perl runs only in a second test of its page, under that program's marker.
Python blocks run on a fake clock, so none may wait for a time limit to end.

A command must exit with 0, unless a line of its shown output starts with a word of `EXIT_CODES`, or the
command ends in a comment such as `# exit 1`.
"""

import doctest
import html
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import gtverify as gt
from gtverify.cli.app import COMMANDS
from tests.fake_clock import no_hurry

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXIT_CODES = {"REFUTED": 1, "INVALID": 1, "DIFFERENT": 1, "error:": 2, "UNKNOWN": 3}
MARKERS = {"--verified": "lean", "verified=True": "lean", '"perl"': "system"}


def marker_of(block):
    return next((marker for sign, marker in MARKERS.items() if sign in block), None)


def runs():
    for page in PAGES:
        for marker in dict.fromkeys(marker_of(body) for _, body in BLOCK.findall(page.read_text("utf-8"))):
            marks = [getattr(pytest.mark, marker)] if marker else []
            yield pytest.param(page, marker, marks=marks, id=f"{page.stem}-{marker or 'plain'}")


def matches(shown, printed):
    def tidy(text):
        return "\n".join(line.rstrip() for line in text.strip("\n").splitlines())

    pattern = ".*".join(re.escape(part.strip()) for part in tidy(shown).split("..."))
    return re.fullmatch(pattern, tidy(printed).strip(), re.DOTALL) is not None


def run_line(line, shown, cli):
    program, *arguments = shlex.split(line, comments=True)
    if program == "cat":
        file = Path(arguments[0])
        if not file.exists():
            file.write_text(shown, encoding="utf-8")
        return 0, file.read_text(encoding="utf-8-sig")
    if program == "gtverify":
        run = cli(*arguments)
        return run.code, run.out + run.err
    assert program == "python", f"put `{line}` in an sh block, since the tests cannot run it"
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def expected_exit_code(line, shown):
    if stated := re.search(r"# .*\bexit (\d+)", line):
        return int(stated[1])
    implied = [EXIT_CODES[word] for word in re.findall(r"^\S+", shown, re.MULTILINE) if word in EXIT_CODES]
    return implied[0] if implied else 0


def run_console(block, cli):
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = step.partition("\n")
        code, printed = run_line(line, shown, cli)
        assert matches(shown.strip() or "...", printed), f"$ {line}\n{printed}"
        assert code == expected_exit_code(line, shown), f"$ {line}\n{printed}"


def run_pycon(block, namespace, capsys):
    """Unlike doctest, this lets the shown output hold blank lines."""
    for step in re.split(r"^(?=>>> )", block, flags=re.MULTILINE)[1:]:
        source = doctest.DocTestParser().get_examples(step)[0].source
        shown = "\n".join(step.splitlines()[source.count("\n") :])
        capsys.readouterr()
        exec(compile(source, "example", "single"), namespace)
        printed = capsys.readouterr().out
        assert matches(shown, printed), f">>> {source}{printed}"


@pytest.mark.parametrize(("page", "marker"), list(runs()))
def test_the_examples_print_what_the_page_shows(page, marker, tmp_path, monkeypatch, cli, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for language, body in BLOCK.findall(page.read_text("utf-8")):
        if marker_of(body) not in (None, marker):
            continue
        if language == "python":
            with no_hurry():
                exec(compile(body, page.name, "exec"), namespace)
        elif language == "pycon":
            with no_hurry():
                run_pycon(body, namespace, capsys)
        else:
            run_console(body, cli)


def test_an_example_that_shows_other_output_does_not_match(capsys):
    assert matches("PROVED  (2, 1)...\n", "PROVED  (2, 1)-disjunct\n\n  More.\n")
    assert not matches("PROVED  (2, 1)...", "REFUTED  not (2, 1)-disjunct")
    assert not matches("PROVED", "PROVED  and more")
    with pytest.raises(AssertionError):
        run_pycon(">>> for n in 1, 2:\n...     print(n)\n1\n3\n", {}, capsys)


def test_a_command_that_shows_no_output_must_exit_0_or_state_its_exit_code(cli):
    refuted = f"$ gtverify certify {shlex.quote(str(ROOT / 'examples/plate.csv'))} -k 9"
    run_console(f"{refuted}  # exit 1\n", cli)
    run_console(f"{refuted}\n...\nREFUTED  ...\n", cli)
    for unstated in f"{refuted}\n", f"{refuted}\n...\n", f"{refuted}  # exit 3\n":
        with pytest.raises(AssertionError):
            run_console(unstated, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_that_exist(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = [target.partition("#")[0] for target in re.findall(r"\]\(([^)\s]+)\)", prose)]
    assert [t for t in targets if "://" not in t and not (page.parent / t).exists()] == []


def test_the_tutorials_example_files_are_what_their_script_makes(tmp_path, cli):
    screen = "--prevalence", 0.01, "-p", 0.95, "--specificity", 0.99, "--max-pool-size", 32
    design, worklist, runs = tmp_path / "design.gtv", tmp_path / "worklist.csv", ROOT / "examples/runs"
    cli("design", "--samples", ROOT / "examples/samples.csv", *screen, "-o", design)
    cli("worklist", design, "--volume", 5, "-o", worklist)
    assay = "--where", "Target=N1", "--internal-control", "RNaseP", "--ignore", "PC,NTC", *screen[:6], "-e", 1
    thresholds, calls = ("--positive-below", 36, "--negative-above", 40), tmp_path / "calls.csv"
    cli("decode", worklist, runs / "pools.csv", *assay, *thresholds, "-o", calls)
    cli("worklist", worklist, "--retest", calls, "--volume", 5, "-o", tmp_path / "retest.csv")
    for run, plan in ("pools", worklist), ("crowded", worklist), ("retests", tmp_path / "retest.csv"):
        made = subprocess.check_output([sys.executable, runs / "make_up.py", run, plan], text=True)
        assert made == (runs / f"{run}.csv").read_text()
    crowded = cli("decode", worklist, runs / "crowded.csv", *assay, *thresholds).out
    assert "Warning: the likeliest answer has 11 positives" in crowded
    limits = "-k", 3, "-e", 0, "--false-pools", 1
    proved = cli("decode", worklist, runs / "pools.csv", *assay[:6], *thresholds, *limits).out
    assert "ONLY EXPLANATION  W12-0042, W12-0171 and W12-0305 are positive" in proved


def test_the_picture_of_the_ideas_shows_a_design_with_the_margins_that_the_page_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["three_runs.py", str(tmp_path / "runs.png")])
    drawn = runpy.run_path(str(ROOT / "examples/three_runs.py"), run_name="__main__")
    assert [each.margin for each in gt.profile(drawn["DESIGN"])] == [2, 1, 0]
    assert [ax.get_xlabel().partition("reports ")[2] for ax in drawn["figure"].axes[:2]] == ["D", "D, E"]


@pytest.mark.upkeep
def test_the_site_builds_strictly_and_its_reference_covers_every_public_name_and_flag(tmp_path, cli):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace")
    assert built.returncode == 0, built.stderr

    for module in "gtverify", *(f"gtverify.{name}" for name in ["designs", "plots", "strategies", "testing"]):
        page = (tmp_path / f"reference/{module}.html").read_text("utf-8")
        assert [name for name in import_module(module).__all__ if f'id="{module}.{name}"' not in page] == []

    page = html.unescape((tmp_path / "reference/commands.html").read_text("utf-8"))
    sections = dict(re.findall(r'<h2 id="gtverify-(\w+)">(.*?)</pre>', page, re.DOTALL))
    for command in COMMANDS:
        flags = set(re.findall(r"--[\w-]+", cli(command, "--help").out))
        assert "--help" in flags
        assert flags <= set(re.findall(r"--[\w-]+", sections[command]))
