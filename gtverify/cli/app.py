"""The list of commands, and what each kind of failure prints and returns."""

from importlib import import_module
from typing import Annotated

import typer

from gtverify import __version__
from gtverify.cli.output import Exit, emit, failure, note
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


def dispatch(arguments: list[str]) -> int:
    """Run the command that `arguments` name."""
    try:
        program = typer.main.get_command(_app(arguments))
        with on_command_line(), program.make_context("gtverify", list(arguments) or ["--help"]) as context:
            return int(program.invoke(context))
    except typer.Exit as finished:
        return finished.exit_code
    except typer.TyperException as error:
        command = f" {arguments[0]}" if arguments[0] in COMMANDS else ""
        cause = error.format_message()
        cause += "" if cause.endswith((".", "?", ")")) else "."
        return _fail(arguments, Exit.BAD_INPUT, f"{cause} See `gtverify{command} --help`.")
    except Exception as error:
        return _fail(arguments, *failure(error))


def _app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_overview)
    # Only the command that will run is imported, to keep start-up short.
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        command = import_module(f"gtverify.cli.{name}").command
        app.command(name, short_help=command.__doc__.partition("\n")[0])(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gtverify {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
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


def _fail(arguments: list[str], code: Exit, message: str) -> int:
    note(f"error: {message}")
    if "--json" in arguments:
        emit({"error": message})
    return code
