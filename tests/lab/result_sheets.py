"""Result sheets of every layout, single edits to them, and what they then mean.

No layout is parsed here. Each result is made with pointers to the cells that say whose it is.
"""

from dataclasses import dataclass, field

# The options for each kind of result, its heading, and what is positive and negative in it.
KINDS = [
    ({}, "Result", ["1", "positive", "Detected"], ["0", "negative"]),
    ({}, "Call", ["+", "positive"], ["-", "negative"]),
    ({"positive_below": 35}, "Ct", ["29.8", "33", "positive"], ["Undetermined", "0", "38.2", "N/A"]),
    ({"positive_above": 9}, "Spots", ["300", "12", "TNTC"], ["0", "2", "4.5"]),
]
JUNK = ["", "?", "invalid", "#N/A", "PO2", "2g.8", "see the book"]


@dataclass(eq=False)
class Cell:
    text: str


@dataclass(eq=False)
class Result(Cell):
    name: list[Cell] | None = None
    """The parts of its pool's name. With none, it goes by its order."""
    conditions: list[tuple[Cell, str]] = field(default_factory=list)
    """It counts only if each of these cells has this text."""


@dataclass
class Sheet:
    labels: list[str]
    options: dict
    heading: str
    positive: list[str]
    negative: list[str]
    lines: list[list[Cell]] = field(default_factory=list)
    lists_names: bool = False

    def add(self, *cells):
        self.lines.append([Cell(cell) if isinstance(cell, str) else cell for cell in cells])
        return self.lines[-1]

    def result(self, rng, call, name, *conditions):
        return Result(rng.choice(self.positive if call else self.negative), name, list(conditions))

    def text(self, separator):
        return "\n".join(separator.join(cell.text for cell in line) for line in self.lines)

    def meaning(self):
        """The positive pools, or None if the sheet no longer gives each pool one call."""
        cells = [cell for line in self.lines for cell in line]
        pools = {label: at for at, label in enumerate(self.labels)}
        if self.labels[-1][0] in "PA" or self.labels[0] == "1":  # one series, so a number is enough
            pools |= {str(at + 1): at for at in range(len(self.labels))}
        if self.lists_names:
            names = [
                cell.text for cell in cells if cell.text in pools or (isinstance(cell, Result) and cell.text)
            ]
            return {pools[name] for name in names} if names and set(names) <= pools.keys() else None
        results = [cell for cell in cells if isinstance(cell, Result)]
        if not any(each.name and set(each.name) & set(cells) for each in results):
            if len(results) != len(self.labels):
                return None
            owners = list(range(len(results)))
        else:
            owners = [pools.get("".join(part.text for part in each.name)) for each in results]
        calls = dict.fromkeys(self.positive, True) | dict.fromkeys(self.negative, False)
        for number in self.labels if self.labels[0] == "1" else []:
            if "positive_below" in self.options or "positive_above" in self.options:
                below, above = self.options.get("positive_below", 99), self.options.get("positive_above", 0)
                calls[number] = above < int(number) < below
            elif number == "1":
                calls[number] = True
        calls |= {"": False} if self.options.get("blank_negative") else {}
        found = [set() for _ in self.labels]
        for each, owner in zip(results, owners, strict=True):
            if owner is not None and all(cell.text in texts for cell, *texts in each.conditions):
                found[owner].add(calls.get(each.text))
        if any(each not in ({True}, {False}) for each in found):
            return None
        return {pool for pool, each in enumerate(found) if True in each}


def new_sheet(rng, labels):
    options, *kind = rng.choice(KINDS)
    sheet = Sheet(labels, options | {"blank_negative": rng.random() < 0.3}, *kind)
    return sheet, [rng.random() < 0.4 for _ in labels]


def any_labels(rng):
    form = rng.choice(["P{:02}", "{}", "A{}"])
    return [form.format(number) for number in range(1, rng.randint(5, 9))]


def shuffled(rng, values):
    values = list(values)
    rng.shuffle(values)
    return values


def down(rng):
    sheet, calls = new_sheet(rng, any_labels(rng))
    extras = [name for name in ("Omit", "Target", "Volume", "Notes") if rng.random() < 0.4]
    headings = shuffled(rng, ["Pool", sheet.heading, *extras])
    if rng.random() < 0.5:
        sheet.add("Run of Monday")
    sheet.add(*headings)
    sheet.options |= {"where": {"Target": "virus"}} if "Target" in extras else {}
    for pool in shuffled(rng, list(range(len(calls))) * rng.randint(1, 2)):
        for target in ["virus", "human"] if "Target" in extras else ["virus"]:
            usual = {
                "Pool": sheet.labels[pool],
                "Omit": "false",
                "Target": target,
                "Volume": "20",
                "Notes": "ok",
            }
            cells = {name: Cell(text) for name, text in usual.items()}
            kept = (cells["Omit"], "false", "0", "-", ""), (cells["Target"], "virus")
            cells[sheet.heading] = sheet.result(rng, calls[pool] or target == "human", [cells["Pool"]], *kept)
            sheet.add(*map(cells.get, headings))
    if rng.random() < 0.3:
        sheet.add()
        sheet.add("Checked by AB")
    return sheet


def blocks(rng):
    """The pools under a header that comes again, with the first block chosen or with both to agree."""
    sheet, calls = new_sheet(rng, any_labels(rng))
    chosen = rng.random() < 0.5
    sheet.options |= {"where": {"Block": "1"}} if chosen else {}
    for channel in "Green", "Yellow":
        sheet.add(f"Channel {channel}")
        sheet.add("Pool", "Type", sheet.heading)
        for pool, call in enumerate(calls):
            name = Cell(sheet.labels[pool])
            other = chosen and channel == "Yellow"
            sheet.add(name, "Unknown", sheet.positive[0] if other else sheet.result(rng, call, [name]))
        sheet.add()
    return sheet


def across(rng):
    sheet, calls = new_sheet(rng, any_labels(rng))
    order = shuffled(rng, range(len(calls)))
    names = sheet.add("Pool", *(sheet.labels[pool] for pool in order))[1:]
    sheet.add(
        sheet.heading, *(sheet.result(rng, calls[p], [name]) for p, name in zip(order, names, strict=True))
    )
    return sheet


def plates(rng, fields=("",)):
    count, letters, numbers = rng.randint(1, 2), "ABC"[: rng.randint(2, 3)], "1234"[: rng.randint(2, 4)]
    prefixes = ["1-", "2-"] if count == 2 else [""]
    wells = [prefix + letter + number for prefix in prefixes for letter in letters for number in numbers]
    sheet, calls = new_sheet(rng, wells[: len(wells) - rng.randint(0, 1)])
    call_of = dict(zip(sheet.labels, calls, strict=True))
    gap = [""] * (len(fields) > 1 or rng.random() < 0.3)
    for plate, prefix in enumerate(prefixes * rng.randint(1, 3 - count), 1):
        sheet.add(f"Plate {plate}")
        sheet.add("", *gap, *numbers)
        for letter in letters:
            for name in fields:
                first = Cell(letter)
                cells = [
                    sheet.result(rng, call_of.get(prefix + letter + n), [Cell(prefix), first, Cell(n)])
                    for n in numbers
                ]
                if name == "Content":
                    sheet.add(first, name, *["Unkn"] * len(numbers))
                else:
                    sheet.add(first, *[sheet.heading if name else ""] * len(gap), *cells)
        sheet.add()
    return sheet


def plate_view(rng):
    return plates(rng, ("Content", "results"))


def _one_line_or_column(rng, sheet, title, cells):
    if rng.random() < 0.5:
        sheet.add(title)
    for line in [cells] if rng.random() < 0.5 else zip(cells):
        sheet.add(*line)
    return sheet


def in_order(rng):
    sheet, calls = new_sheet(rng, any_labels(rng))
    sheet.positive = [word for word in sheet.positive if word != "positive"]  # at the top, it is a title
    return _one_line_or_column(rng, sheet, sheet.heading, [sheet.result(rng, call, None) for call in calls])


def positive_names(rng):
    labels = any_labels(rng)
    sheet = Sheet(labels, {}, "Result", [], [], lists_names=True)
    names = shuffled(rng, labels)[: rng.randint(1, len(labels) - 2)]
    return _one_line_or_column(rng, sheet, "Positives", list(map(Result, names)))


LAYOUTS = [down, blocks, across, plates, plate_view, in_order, positive_names]


def change_cell(rng, sheet):
    cell = rng.choice([cell for line in sheet.lines for cell in line])
    if cell.text == "false":
        cell.text = rng.choice(["true", "1", "x", "0", ""])
    else:
        choices = [sheet.positive + sheet.negative or JUNK, sheet.labels, JUNK]
        if cell.text in ("A", "B", "C"):  # a blank would stand for the letter above it
            choices = ["ABC", JUNK[1:]]
        cell.text = rng.choice(rng.choice(choices))


def drop_line(rng, sheet):
    del sheet.lines[rng.randrange(len(sheet.lines))]


def repeat_line(rng, sheet):
    sheet.lines.insert(rng.randint(0, len(sheet.lines)), rng.choice(sheet.lines))


def add_column(rng, sheet):
    """Remarks, blanks, the results of a second run, or marks that omit some wells."""
    width = max(map(len, sheet.lines))
    at, kind = rng.randint(0, width), rng.choice(["Remarks", "", f"{sheet.heading} 2", "Excluded"])
    for line in (line for line in sheet.lines if len(line) == width):
        results = [cell for cell in line if isinstance(cell, Result)]
        headed = len(results) == 1 and results[0].name
        if not results and any(cell.text == "Pool" for cell in line):
            cell = Cell(kind)
        elif kind == "Excluded" and headed:
            cell = Cell(rng.choice(["no", "no", "no", "yes"]))
            results[0].conditions.append((cell, "no"))
        elif kind.endswith("2") and results and not sheet.lists_names:
            name, conditions = (
                (results[0].name, results[0].conditions) if headed else (results[0].name and [], [])
            )
            cell = sheet.result(rng, rng.random() < 0.5, name, *conditions)
        else:
            cell = Cell("fine" if kind == "Remarks" else "")
        line.insert(at, cell)


EDITS = [change_cell, change_cell, drop_line, repeat_line, add_column]
