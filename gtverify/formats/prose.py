"""Whether some words are said about a table, or could be the name of an item in it.

An item in no pool leaves only its name in a file, and any text can be a name. So words count as prose only on
plain evidence. A word that is missing here costs the user an option; a word too many could cost an item.
"""

import re

_ANYWHERE = (
    "by|is|are|was|were|this|please|design|layout|scheme|matrix|list|table|report|pooling|export(ed)?|"
    "generated|created|printed|prepared|made (on|at|in|with)|saved|updated|checked|approved|"
    "copyright|confidential|end of"
)
_KEYS = "date|time|version|operator|author|user|source|notes?|comments?|remarks?|legend|key|title|project"
_SETTINGS = "plate|run|batch|experiment|study|lab|rack|seed"
_PROSE = re.compile(
    rf"\b({_ANYWHERE})\b|^({_KEYS})\b.|^(page|totals?|rows|n ?=)\b.*\d|^[^:]+: \D|©|^\d+ \w+s\b"
    r"|^[\d/.-]{8,10}\b[\d: ]*$",
    re.IGNORECASE,
)
_SETTING = re.compile(rf"({_KEYS}|{_SETTINGS}|[kemndt])( (id|no|number))?[:=]?", re.IGNORECASE)
_TITLE = re.compile(r"(plate|run|experiment)\b\D*\d", re.IGNORECASE)
_SPECIMEN = re.compile(
    r"\b(controls?|ctrl|blank|water|h2o|ntc|spare|empty|standard|spike|buffer|negative|positive)\b",
    re.IGNORECASE,
)
_WORDS_IN_A_SENTENCE = 6


def is_prose(text: str, *, above: bool) -> bool:
    """Whether `text` is plainly a title or a remark. `above` says that it stands above the table."""
    words = text.split()
    if len(words) >= _WORDS_IN_A_SENTENCE or (len(words) > 2 and text.endswith((".", "!"))):
        return True
    said = _PROSE.search(text) or (above and _TITLE.match(text))
    return bool(said) and (above or len(words) > 1 or not text.isalpha()) and not names_a_specimen(text)


def is_setting(cell: str) -> bool:
    """Whether `cell` is the name of a setting, as in "Plate,1" above a table."""
    return bool(_SETTING.fullmatch(cell))


def names_a_specimen(text: str) -> bool:
    """Whether `text` has one of the words by which laboratories name controls."""
    return bool(_SPECIMEN.search(text))
