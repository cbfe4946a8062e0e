"""The pages of the docs site that are not in docs/: the README, CONTRIBUTING.md and the reference."""

import contextlib
import io
import posixpath
import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import gtverify
from gtverify.cli import run
from gtverify.cli.app import COMMANDS

ROOT = Path(__file__).parents[1]
MODULES = ["gtverify", *(f"gtverify.{name}" for name in gtverify._MODULES)]
# Where each page from outside docs/ stands in the site.
MOVED = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
LINK = re.compile(r"\[([^\[\]]*)\]\(([\w./-]+)(#[\w-]+)?\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {page: (ROOT / source).read_text("utf-8") for source, page in MOVED.items()}
    pages["reference/commands.md"] = commands_page()
    pages |= {f"reference/{module}.md": module_page(module) for module in MODULES}
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Links are written for the repository. The site holds no source files, so it shows their paths."""
    here = page.file.src_uri
    written_in = "" if here in MOVED.values() else posixpath.dirname(f"docs/{here}")

    def rewrite_link(link: re.Match[str]) -> str:
        text, target, anchor = link.groups("")
        path = posixpath.normpath(posixpath.join(written_in, target))
        if path in MOVED or path.startswith("docs/"):
            in_site = MOVED.get(path, path.removeprefix("docs/"))
            return f"[{text}]({posixpath.relpath(in_site, posixpath.dirname(here) or '.')}{anchor})"
        return f"`{path}`" if path.endswith(text.strip("`")) else f"{text} (`{path}`)"

    return LINK.sub(rewrite_link, markdown)


def commands_page() -> str:
    sections = [f"## gtverify {command}\n\n{help_block(command)}" for command in COMMANDS]
    return "\n\n".join(["# Commands", help_block(), *sections])


def help_block(*command: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if run([*command, "--help"]):
            raise RuntimeError(f"gtverify {' '.join(command)} --help failed")
    return f"```text\n{printed.getvalue()}```"


def module_page(module: str) -> str:
    """A directive of mkdocstrings for each public name, with the functions before the classes."""
    names = sorted(import_module(module).__all__, key=str.swapcase)
    preamble = "The examples follow `import gtverify as gt` and `import numpy as np`."
    return "\n\n".join([f"# {module}", preamble, *(f"::: {module}.{name}" for name in names)])
