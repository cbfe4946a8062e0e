import pytest

import gtverify as gt
from gtverify.core.arguments import quoted

TALL = "1,0\n0,1\n1,1\n"


@pytest.fixture
def tall(tmp_path):
    (tmp_path / "tall.csv").write_text(TALL)
    return tmp_path / "tall.csv"


def test_convert_says_what_it_read_and_writes_a_file_that_needs_no_option(cli, tall):
    out = tall.with_name("bench.csv")
    run = cli("convert", tall, out, "--rows", "items", "--layout", "pools")
    assert (run.code, run.out) == (0, f"{tall}: 2 pools x 3 items, each item in 1 to 2 pools\nWrote {out}.\n")
    assert out.read_text() == "pool,items\n1,1,3\n2,2,3\n"
    assert gt.load(out) == gt.load(tall, rows="items")


def test_convert_says_what_the_format_cannot_hold(cli, tall):
    answer = cli("convert", tall, tall.with_suffix(".npy"), "--rows", "pools", "--json").json
    assert (answer["pools"], answer["items"]) == (3, 2)
    assert "--rows pools" in answer["remarks"][0]


@pytest.mark.parametrize(
    ("source", "out", "message"),
    [
        ("tall.csv", "out.csv", "--rows items reads 2 pools x 3 items"),
        ("missing.csv", "out.csv", "missing.csv: no such file"),
        ("tall.csv", "out.doc", "the suffix must be"),
        ("tall.csv", "tall.csv", "cannot write"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tall, source, out, message):
    run = cli("convert", tall.with_name(source), tall.with_name(out))
    assert run.code == 2
    assert message in run.err
    assert [path.read_text() for path in tall.parent.iterdir()] == [TALL]


def test_text_from_a_file_cannot_steer_the_terminal(cli, tall):
    tall.write_text("\x1b[2Jtitle\npool,a,b,c\np,1,0,1\nq,0,1,1\n")
    run = cli("convert", tall, tall.with_name("out.csv"))
    assert "skipped line 1: '\\x1b[2Jtitle'" in run.out


def test_suggested_commands_repeat_the_reading_options(cli, tall):
    tall.write_text("well id,sample\nA1,x\nA1,y\n")
    run = cli("certify", tall, "-k", 1, "--item-column", "sample", "--pool-column", "well id")
    assert f" --pool-column {quoted('well id')} --item-column sample` shows" in run.out
