"""Looks for an answer in the unread columns before a default is taken: reads it, refuses, or warns."""

import re
from difflib import get_close_matches
from itertools import filterfalse, islice
from typing import Any

from selmaint.model.units import HOURS

from ..findings import Findings, listed, rows_text
from .cells import amount_in, is_amount, is_blank, unit_in
from .columns import column_for, mostly, sample_of
from .dates import is_date
from .headers import AMBIGUOUS, BUILT_IN, EFFECTS, KEYS, LIVES, MAINTENANCE, NOTE, USUAL, Column, other_meaning
from .hints import Hints
from .money import money_named
from .sheets import Formatted, Sheet, text_of
from .subsystems import is_redundancy, look_alike
from .synonyms import plain_words
from .words import REGISTERED, answer_in, folded, is_answer, state_named

# Words of headers that are known to say nothing of age, state, number or work.
_HARMLESS = frozenset(
    "description desc beschreibung bezeichnung designation descripcion descrizione omschrijving room floor level "
    "building area zone site siteid location place plant line bay deck supplier vendor manufacturer make maker oem "
    "model serial type class category kind priority criticality critical rank risk severity owner planner department "
    "trade craft crew centre center drawing revision rev version sheet page order wo weight size power voltage "
    "capacity flow pressure speed diameter phase phases poles stock spare lead interval frequency warranty atex "
    "safety notes note comment comments remarks parent after needs setup set row index seq "
    "number name tag equipment".split()
)
_MOST_DISTINCT = 5000  # cells looked at in an unread column
_MOST_STATES = 5  # different words in a column that could be a status
_MOST_COPIES = 50  # in a column that could be a quantity


class Doubts:
    def __init__(self, sheet: Sheet, columns: list[Column], hints: Hints, findings: Findings) -> None:
        self.sheet, self.columns, self.hints, self.findings = sheet, columns, hints, findings

    def _cells(self, column: Column) -> list[Any]:
        return self.sheet.columns[column.place]

    def _distinct(self, column: Column) -> list[Any]:
        return list(islice(filterfalse(is_blank, dict.fromkeys(self._cells(column))), _MOST_DISTINCT))

    def _unread(self, known_too: bool = False) -> list[Column]:
        """Those that are not empty, and that the user has not called notes."""
        unread = [c for c in self.columns if c.key == NOTE and not c.mapped and sample_of(self._cells(c))]
        return [c for c in unread if known_too or _HARMLESS.isdisjoint((*plain_words(c.words)[0], *c.words.split()))]

    def _numeric(self) -> list[Column]:
        return [column for column in self._unread() if mostly(is_amount, self._cells(column))]

    def _refuse(self, column: Column, cause: str) -> None:
        self.findings.faults.append(f"column {column.header!r}: {cause}{'.' * (cause[-1] != '?')} {column.advice}")

    def _warn(self, default: str, columns: list[Column], key: str) -> None:
        """`columns` could give the `key`."""
        if columns:
            header = columns[0].header or f"Column {columns[0].place + 1}"
            self.findings.warnings.append(
                f"{default}, but the column {header!r} was not read"
                + (f" (nor {listed([repr(column.header) for column in columns[1:]])})" if columns[1:] else "")
                + f'. Say what it is with --column "{header}={key}" or "{header}=note".'
            )

    def settle_meanings(self) -> None:
        """Before the values are read: the meanings that cells give, and the headers that cannot be passed over."""
        self._settle_status()
        if self.hints.structured:
            self._settle_redundancy()
        for column in self.columns:
            if not column.mapped and not column.guessed and (cause := self._misleading(column)):
                self._refuse(column, cause)
        self._find_work()

    def _settle_status(self) -> None:
        words = self.hints.words
        for column in self.columns:
            if column.guessed and column.key in ("working", "failed"):
                cells = self._distinct(column)
                clear = all(is_answer(cell) or state_named(cell, words) is not None for cell in cells)
                if not clear and not any(state_named(cell, words) is False for cell in cells):
                    column.leave_unread()
        statuses = [column for column in self.columns if column.meaning in ("working", "failed")]
        for column in self._unread(known_too=True):
            states = [state_named(cell, words) for cell in self._distinct(column)[:50]]
            if not statuses and False in states:
                if None in states:
                    self._refuse(column, "it may give the status")
                else:
                    column.key, column.guessed = "working", True
                    statuses.append(column)
        statuses.sort(key=lambda column: not self._down(column))
        for column in statuses[1:]:
            if column.guessed:
                column.leave_unread()
        if statuses:
            self._compare_statuses(statuses[0])

    def _down(self, column: Column, key: str = "") -> set[int]:
        """The rows in which a column says that the part has failed."""
        down = {
            cell
            for cell in self._distinct(column)
            if state_named(cell, self.hints.words) is False
            or (is_answer(cell) and answer_in(cell) == ((key or column.key) == "failed"))
        }
        return (
            {number for number, cell in zip(self.sheet.numbers, self._cells(column)) if cell in down} if down else set()
        )

    def _compare_statuses(self, status: Column) -> None:
        for column in self._unread(known_too=True):
            key, _ = other_meaning(column.words, column.unit) or ("", "")
            if key in ("working", "failed") and (rows := sorted(self._down(column, key) - self._down(status))):
                conflict = (
                    f"{status.header!r} has the part working, and {column.header!r} has not, in {rows_text(rows)}"
                )
                choose = f'--column "{status.header}=note" --column "{column.header}={key}"'
                if REGISTERED.issuperset(map(folded, self._distinct(status))):
                    self.findings.faults.append(
                        f'{conflict}. Choose with {choose}, or with --column "{column.header}=note"'
                    )
                else:
                    self.findings.warnings.append(
                        f"The column {conflict}. The first was read; {choose} reads the other."
                    )

    def _settle_redundancy(self) -> None:
        for column in self.columns:
            if column.guessed and column.key == "required":
                cells = self._distinct(column)
                if column_for(self.columns, "required") is not column or not all(map(is_redundancy, cells)):
                    column.leave_unread()
                    if not column_for(self.columns, "required"):
                        self._warn("No column says how many parts of a group must work", [column], "required")
        if not column_for(self.columns, "required"):
            for column in self._unread(known_too=True):
                if all(
                    is_redundancy(cell) and re.search(r"(?i)\doo\d|^n ?\+", text_of(cell))
                    for cell in self._distinct(column)
                ):
                    column.key, column.guessed = "required", True
                    break
        if column_for(self.columns, "required") and not column_for(self.columns, "subsystem"):
            for column in self._groups()[:1]:
                column.key, column.guessed = "subsystem", True

    def _groups(self) -> list[Column]:
        named = ({"group"}, {"system"}, {"stage"}, {"bank"}, {"function"}, {"block"}, {"equipment", "group"})
        return [column for column in self._unread(known_too=True) if set(plain_words(column.words)[0]) in named]

    def _misleading(self, column: Column) -> str:
        """Why a header must not be passed over, or taken for what it may not be."""
        words, given = column.words, {other.meaning for other in self.columns}
        given |= {"working", "failed"} if given & {"working", "failed"} else set()
        bare = next((word for word in words.split() if word in AMBIGUOUS and len(words.split()) < 3), None)
        if bare and column.key != "rate" and (other_meaning(words, column.unit) or ("",))[0] != "rate":
            return f"{bare} is ambiguous: {AMBIGUOUS[bare]}"
        if column.key != NOTE and (
            not column.action or column.key in ("time", "cost", "needs", *EFFECTS) or column.dimension
        ):
            return ""
        spellings = {word: key for word, key in KEYS.items() if len(word) > 2}
        spellings |= {usual.replace(" ", ""): usual for usual in USUAL}
        for action in {other.action for other in self.columns} - {"", *BUILT_IN}:
            spellings |= {
                re.sub("[ _]", "", action + key): f"{action} {key}".replace("_", " ")
                for key in ("time", "cost", *EFFECTS)
            }
        missing = {word: key for word, key in spellings.items() if key not in given}
        squashed = words.replace(" ", "")
        near = get_close_matches(squashed, missing, 1, 0.8 if len(squashed) < 9 else 0.86)
        near += [word for word in missing if sorted(word) == sorted(squashed)]
        if (
            near
            and words not in ("location", "stage", "page", "usage", "require")
            and not other_meaning(words, column.unit)
        ):
            return f"did you mean {missing[near[0]]!r}?"
        return self._may_give(column, missing, given) if column.key == NOTE else ""

    def _may_give(self, column: Column, missing: dict[str, str], given: set[str]) -> str:
        words, numeric = column.words, any(map(is_amount, sample_of(self._cells(column))))
        for word in words.split():
            key = missing.get(word)
            if (key in ("age", "shape", "scale", "required") and numeric) or (
                key and word in ("status", "subsystem", "train")
            ):
                return f"it may give the {'status' if key == 'working' else key}"
        if numeric and re.search(" (age|hazard) factor$", words):
            return "its action has no column of what it uses, such as its time"
        if numeric and MAINTENANCE.match(words) and words.endswith((" time", " cost")):
            return f"nothing says what this action does; add '{words[:-5]} age factor'"
        if numeric and words == "condition" and "working" not in given:
            return "it may give the status"
        return "it may be a time or a cost" if numeric and words in BUILT_IN and f"{words} time" not in given else ""

    def _holds(self, column: Column, dimension: str) -> bool:
        plain, unit = plain_words(column.words)
        labels = {cell.label for cell in sample_of(self._cells(column)) if isinstance(cell, Formatted)}
        if dimension == "cost":
            return "cost" in plain or any(
                money_named(label) for label in (column.unit, *labels) if len(label) != 1 or label in "$€£¥"
            )
        if any(key in plain for key in ("since", "running", *LIVES, "life")):
            return False
        return "time" in plain or any(
            HOURS.get(unit_in(label) or "", 99) <= 1 for label in (column.unit, unit, *labels)
        )

    def _find_work(self) -> None:
        for dimension in ("time", "cost"):
            unread = [column for column in self._numeric() if self._holds(column, dimension)]
            if dimension in self.hints.counted and not any(column.dimension == dimension for column in self.columns):
                for column in unread[:1]:
                    self._refuse(
                        column, f"it does not say which work its {dimension} is for, as Replace {dimension} does"
                    )
            elif dimension == "time" and not column_for(self.columns, "replace time"):
                self._warn("No part can be replaced, as there is no Replace time", unread, "replace time")
            elif dimension == "cost" and dimension in self.hints.counted:
                self._warn("Costs are counted", unread, "replace parts cost")

    def check_defaults(self, values: dict[str, list[Any]]) -> None:
        """After the values are read: each default that was taken while the table could say otherwise."""
        names = values["name"]
        ageing = [at for at, shape in enumerate(values.get("shape", ())) if shape not in (None, 1)]
        ageing += [at for at, mu in enumerate(values.get("mu", ())) if mu is not None]
        self._check_ages(ageing, values.get("age"))
        self._check_status(values.get("working"))
        if "mtbf" in values and "shape" not in values:
            shapes = [c for c in self._numeric() if not c.unit and self._all(c, 0.3, 12) and not self._whole(c)]
            self._warn("Parts were taken not to wear, as there is only an MTBF", shapes, "shape")
        if not column_for(self.columns, "quantity"):
            counts = [c for c in self._numeric() if not c.unit and self._all(c, 1, _MOST_COPIES) and self._whole(c)]
            counts = [c for c in counts if self._figures(c) != list(range(1, len(self._figures(c)) + 1))]
            self._warn("Each row was taken as one part", [c for c in counts if set(self._figures(c)) > {1}], "quantity")
        if self.hints.structured and not column_for(self.columns, "subsystem"):
            self._check_series(names)
        if not any(column.action for column in self.columns):
            self._warn("No column says what work can be done", self._numeric(), "replace time")

    def _figures(self, column: Column) -> list[float]:
        mark = "," if self.sheet.page.delimiter == ";" else "."
        return [amount_in(cell, mark).value for cell in sample_of(self._cells(column)) if is_amount(cell, mark)]

    def _all(self, column: Column, least: float, most: float) -> bool:
        return all(least <= figure <= most for figure in self._figures(column))

    def _whole(self, column: Column) -> bool:
        return all(figure.is_integer() for figure in self._figures(column))

    def _check_ages(self, ageing: list[int], ages: list[Any] | None) -> None:
        if ages is not None:
            if blank := [self.sheet.numbers[at] for at in ageing if ages[at] is None]:
                self.findings.warnings.append(f"The age is empty, and was taken as 0: {rows_text(blank)}.")
        elif ageing:
            default = "No column gives the age, so every part was taken as new"
            dated = [column for column in self._unread() if mostly(is_date, self._cells(column))]
            if self._numeric() or dated:
                self._warn(default, self._numeric() + dated, "age" if self._numeric() else "installed")
            else:
                self.findings.warnings.append(f"{default}. Add a column Age or Install date.")

    def _check_status(self, states: list[Any] | None) -> None:
        if states is not None:
            blank = [number for number, state in zip(self.sheet.numbers, states) if state is None]
            # A column that only marks the failures is clear as it is.
            said = self.findings.warnings if True in states else self.findings.remarks
            said += [f"The status is empty, and was taken as working: {rows_text(blank)}."] if blank else []
            return
        repairs = any(column.action in ("repair", "replace_failed") for column in self.columns)
        words = re.compile(
            r"(?i)(?<!not )(?<!never )\b(failed|broken|seized|out of (service|order)|not working|defekt|en panne)\b"
        )
        suspects = [
            c for c in self._unread(known_too=True) if any(words.search(text_of(cell)) for cell in self._distinct(c))
        ]
        for column in self._unread():
            cells = self._distinct(column)
            if column not in suspects and len(cells) <= _MOST_STATES:
                wordy = not any(is_amount(cell) or is_date(cell) for cell in cells)
                named = (other_meaning(column.words, column.unit) or ("",))[0] == "working"
                if named or (repairs and wordy) or (all(map(is_answer, cells)) and set(map(text_of, cells)) != {"1"}):
                    suspects.append(column)
        self._warn("No column gives the status, so every part was taken as working", suspects, "status")

    def _check_series(self, names: list[str]) -> None:
        suspects = []
        for column in self._groups():
            members: dict[Any, list[str]] = {}
            for cell, name in zip(self._cells(column), names):
                members.setdefault(cell, []).append(name)
            if any(cell is not None and len(group) > 1 and look_alike(group) for cell, group in members.items()):
                suspects.append(column)
        backups = re.compile("backup|back up|standby|stand by|spare for|duty|redundan|parallel|reserve")
        suspects += [column for column in self._unread(known_too=True) if backups.search(column.words)]
        self._warn("Every part was taken as needed, with no backup", suspects, "subsystem")
