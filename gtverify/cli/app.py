"""The list of commands, and what each kind of failure prints and returns."""

from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from gtverify.cli.options import expand_groups, flag
from gtverify.cli.output import Exit, describe_failure, emit, note
from gtverify.core import VERSION
from gtverify.core.arguments import on_command_line

# Each is the function `command` in the module of that name, and returns its exit code.
COMMANDS = (
    "design",
    "certify",
    "profile",
    "worklist",
    "decode",
    "rates",
    "simulate",
    "attack",
    "check",
    "export",
    "convert",
    "diff",
    "proofs",
)

# The headings of --help, with their flags in any command. Other flags stand under "Options".
HEADINGS = {
    "The model": "-k -e -p --prevalence --specificity --failure --false-pools --missed --weak-share",
    "Limits on the design": "--max-pools --max-pool-size --max-pools-per-item",
    "Plates and volumes": "--volume --plate --source-plate --reserve --well-capacity --sample-volume",
    "Results": "--positive --positive-below --positive-above --blank-negative --ignore --where "
    "--result-sheet --label-column --result-column",
    "Second round": "--retest --retests --retest-worklist",
    "Doubtful pools": "--failed --negative-above --internal-control --positive-control --negative-control",
    "Reading the sample sheet": "--samples --sample-column --sample-sheet --well-column --plate-column "
    "--sample-skip-rows",
    "Search": "--method --decoder --engine --cross-check --seed --effort --time-limit --jobs --checkpoint "
    "--scheduler",
    "Output": "-o --format --layout --certificate --plot --junit --json --verbose",
    "Reading the design": "--rows --items --labels --sheet --variable --pool-column --item-column "
    "--skip-rows --ignore-source --ignore-column",
}


class _Command(TyperCommand):
    """A command whose --help lists its options under headings, and its arguments with no Python types."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.get_params(ctx) if each.param_type_name == "argument")
        return ["[OPTIONS]", *(str(each.metavar) for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {heading: [] for heading in ("Arguments", "Options", *HEADINGS)}
        for each in self.get_params(ctx):
            headings = (heading for heading, flags in HEADINGS.items() if each.opts[0] in flags.split())
            name, text = each.get_help_record(ctx) or ("", "")
            if each.param_type_name == "argument":
                sections["Arguments"].append((name.split()[0], text))  # without the type, as in <list[str]>
            else:
                sections[next(headings, "Options")].append((name, text))
        for heading, entries in sections.items():
            if entries:
                with formatter.section(heading):
                    formatter.write_dl(entries)


def dispatch(arguments: list[str]) -> int:
    """Run the command that `arguments` name."""
    # With no known command first, the parser has them all, to list them or to suggest the nearest.
    name = arguments[0] if arguments and arguments[0] in COMMANDS else ""
    try:
        parser = _build_parser(name)
        with on_command_line(), parser.make_context("gtverify", list(arguments) or ["--help"]) as context:
            return int(parser.invoke(context))
    except typer.Exit as finished:
        return finished.exit_code
    except typer.TyperException as error:
        help_command = f"gtverify {name} --help" if name else "gtverify --help"
        reason = error.format_message().replace("Value error, ", "").rstrip(".")
        code, message = Exit.BAD_INPUT, f"{reason} (see `{help_command}`)"
    except Exception as error:
        code, message = describe_failure(error)
    note(f"error: {message}")
    if "--json" in arguments:
        emit({"error": message})
    return code


@cache
def _build_parser(only: str) -> Any:
    """The parser for one command, so that no other is imported at start-up. For "", it has them all."""
    app = typer.Typer(
        add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_overview)
    for name in [only] if only else COMMANDS:
        command = import_module(f"gtverify.cli.{name}").command
        app.command(name, cls=_Command, short_help=command.__doc__.partition("\n")[0])(expand_groups(command))
    return typer.main.get_command(app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gtverify {VERSION}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, flag("--version", "Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Design, certify and decode group tests.

    \b
    Is this design always right?  certify, profile
    How often is it wrong?        rates (proved), simulate (measured)
    Is this one answer right?     decode

    A design is (k, e)-disjunct when it identifies up to k positive items, even if each fails to show in up
    to e of its pools.

    Exit codes: 0 proved, 1 refuted, 2 bad input, 3 unknown (a limit ran out), 4 a fault in gtverify.
    """
