import re

import pytest

from gtverify.cli.app import COMMANDS, HEADINGS


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_each_option_once_and_no_list_is_long(cli, command):
    sections = re.split(r"^[A-Z][\w ]+:$", cli(command, "--help").out, flags=re.MULTILINE)[1:]
    flags = [re.findall(r"^  (-[\w-]+)", section, flags=re.MULTILINE) for section in sections]
    listed = [flag for section in flags for flag in section]
    assert "--json" in listed
    assert "-h" in flags[0] + flags[1]  # the options with no heading come first, after any arguments
    assert len(listed) == len(set(listed))
    assert max(map(len, flags)) <= 10


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_no_python_type(cli, command):
    assert not re.search(r"<(str|path|list)\b", cli(command, "--help").out)


def test_no_flag_has_two_headings():
    flags = " ".join(HEADINGS.values()).split()
    assert len(flags) == len(set(flags))


@pytest.mark.parametrize("command", COMMANDS)
def test_help_names_arguments_without_python_types_or_doubled_brackets(cli, command):
    assert re.findall(r"<(?:str|path|list)\b|[{}]|\[\[", cli(command, "--help").out) == []


def test_a_wrong_choice_is_answered_with_the_right_ones(cli):
    run = cli("certify", "design.csv", "-k", 2, "--property", "cover-free")
    assert run.code == 2
    assert "'--property': 'cover-free' is not one of 'disjunct'" in run.err
