"""What each column of a component table means, by its header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from selmaint.model.checks import ProblemError, hint, shown
from selmaint.model.units import HOURS, UNITS

from .cells import is_amount, is_blank
from .sheets import Sheet

# Several columns may name a part; the one whose header comes first here is taken.
_NAMES = {
    "name": "tag,tag no,tag number,tag id,equipment tag,asset tag,component id,asset id,equipment id,equipment no,"
    "component,component name,name,id,asset,equipment,part,item",
    "shape": "shape,beta,weibull shape,weibull beta,shape beta,beta shape,shape parameter",
    "scale": "scale,eta,weibull scale,weibull eta,scale eta,eta scale,scale parameter,characteristic life",
    "location": "location,weibull location,location parameter,gamma,failure free time",
    "law": "law,distribution,life law",
    "mtbf": "mtbf,mttf",
    "mu": "mu",
    "sigma": "sigma",
    "reliability": "reliability",
    "unreliability": "unreliability,failure probability",
    "age": "age,current age,effective age",
    "working": "working,status,state,is working,functioning,up,ok",
    "failed": "failed,is failed,down,broken",
    "subsystem": "subsystem,redundancy group",
    "train": "train",
    "required": "required,k,needed,number required,min required",
    "require": "require,required action,must do",
    "forbid": "forbid,forbidden,no work",
}
_KEYS = {word.replace(" ", ""): key for key, words in _NAMES.items() for word in words.split(",")}
_SHORTHAND = {"tmr": "repair time", "mttr": "repair time", "trf": "replace time", "tr": "replace failed time"}
_SHORTHAND |= {"time to repair": "repair time", "time to replace": "replace time"}
_SYNONYMS = {"β": "beta", "η": "eta", "γ": "gamma", "α": "alpha", "λ": "lambda", "μ": "mu", "σ": "sigma"}
_SYNONYMS |= {"replacement": "replace", "duration": "time", "costs": "cost", "price": "cost"}
_WORK = {"replace failed": "replace_failed", "failed replace": "replace_failed", "replace if failed": "replace_failed"}
_WORK |= {"replace working": "replace", "minimal repair": "repair", "replace": "replace", "repair": "repair"}
_USUAL = [f"{work} {resource}" for work in ("repair", "replace", "replace failed") for resource in ("time", "cost")]
_MAINTENANCE = re.compile("overhaul|servic|refurb|rebuil|clean|lubric|recondition|maint|renew")
_AMBIGUOUS = {
    "alpha": "some write it for the shape and some for the scale",
    "lambda": "some write it for the scale and some for a failure rate",
}
EFFECTS = ("age_factor", "hazard_factor", "reliability", "when")
AGES = ("scale", "age", "location", "mtbf", "mu", "sigma")
NOTE = "note"


@dataclass
class Column:
    """`key` is a component key; or, with an `action`, a resource or one of the EFFECTS."""

    place: int
    header: str
    words: str
    unit: str  # as written
    key: str = NOTE
    action: str = ""

    @property
    def meaning(self) -> str:
        return f"{self.action} {self.key}".strip().replace("_", " ")


def split_header(header: str) -> tuple[str, str]:
    """(the words in lower case, the unit as written)."""
    text = unicodedata.normalize("NFKC", header[:200]).replace("\u200b", "")
    bracketed = r"[(\[]([^)\]]*)[)\]]"
    notes = [note.strip() for note in re.findall(bracketed, text)]
    signs = re.findall("[€$£¥%]", text := re.sub(bracketed, " ", text))
    words = [
        _SYNONYMS.get(word, word)
        for word in re.findall(r"[^\W_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())
    ]
    if "failed" in map(str.lower, notes):
        words.insert(1, "failed")
    units = [
        note for note in notes if _SYNONYMS.get(note, note.lower()) not in _KEYS and note.lower() not in _SHORTHAND
    ]
    if len(words) > 1 and not units and (words[-1] in UNITS or words[-1] in ("eur", "usd", "gbp", "chf")):
        rest = words[: -2 if words[-2] == "in" else -1]
        joined = " ".join(rest)
        if "".join(rest) in _KEYS or joined in (*_SHORTHAND, *_AMBIGUOUS) or rest[-1:] in (["time"], ["cost"]):
            return joined, words[-1]
        if UNITS.get(words[-1]) in HOURS and (joined in _WORK or (len(rest) == 1 and _MAINTENANCE.match(joined))):
            return f"{joined} time", words[-1]
    return " ".join(words), next(iter(units + signs), "")


def _known(words: str, actions: Sequence[str] = ()) -> tuple[str, str] | None:
    """(key, action)"""
    words = _SHORTHAND.get(words, words)
    if (squashed := words.replace(" ", "")) in _KEYS:
        return _KEYS[squashed], ""
    words = next(
        (usual for usual in _USUAL if usual.replace(" ", "") == squashed.replace("replacement", "replace")), words
    )
    if words in ("replace time failed", "replace cost failed"):
        return words.split()[1], "replace_failed"
    for start, action in (*_WORK.items(), *((name, name) for name in sorted(actions, key=len, reverse=True))):
        if words.startswith(start + " "):
            return words[len(start) + 1 :].replace(" ", "_"), action
    return None


def known_headers(cells: list[Any], mapping: Mapping[str, str]) -> int:
    mapped = {header.strip().lower() for header in mapping}
    texts = [cell for cell in cells[:300] if isinstance(cell, str)]
    meanings = [(text.lower(), "") if text.lower() in mapped else _known(split_header(text)[0]) for text in texts]
    return len({meaning for meaning in meanings if meaning and (not meaning[1] or meaning[0] in ("time", "cost"))})


def columns_of(sheet: Sheet, mapping: Mapping[str, str], faults: list[str]) -> list[Column]:
    """`mapping` gives some headers the text to read in their place, or "note"."""
    meant = {" ".join(header.lower().split()): text for header, text in mapping.items()}
    columns, mapped, unused = [], set(), set(meant)
    for place, header in enumerate(sheet.header):
        words, unit = split_header(header)
        if spelling := next((spelling for spelling in (header.lower(), words) if spelling in meant), None):
            words, other_unit = split_header(meant[spelling])
            unit = other_unit or unit
            mapped.add(place)
            unused.discard(spelling)
        columns.append(Column(place, header, words, unit))
    faults += [f"there is no column {shown(header)} to map{hint(header, sheet.header)}" for header in sorted(unused)]
    effect = re.compile("(.+) (?:age factor|hazard factor|reliability)")
    actions = [match[1] for column in columns if (match := effect.fullmatch(column.words))]
    # A lone "Target reliability" is no action: one also has a column of what it uses.
    actions = [name for name in actions if sum(column.words.startswith(name + " ") for column in columns) > 1]
    cells = [
        [row[c.place] for _, row in sheet.rows if c.place < len(row) and not is_blank(row[c.place])] for c in columns
    ]
    for column in columns:
        column.key, column.action = _known(column.words, actions) or (NOTE, "")
        open_ended = column.key == "location" or (column.action and column.key not in ("time", "cost", *EFFECTS))
        if open_ended and column.place not in mapped and not any(map(is_amount, cells[column.place])):
            column.key, column.action = NOTE, ""  # such as a room, or "Repair notes"
    names = [column for column in columns if column.key == "name" and not column.action]
    names.sort(key=lambda column: (column.place not in mapped, list(_KEYS).index(column.words.replace(" ", ""))))
    for column in names[1:]:
        if column.words != names[0].words or (column.place not in mapped and names[0].place in mapped):
            column.key = NOTE
    for column in columns:
        try:
            if column.place not in mapped:
                _check_header(column, columns, cells[column.place])
            elif column.key == NOTE and column.words != NOTE:
                raise ProblemError(
                    f"it is mapped to the unknown key {column.words!r}{hint(column.words, [*_NAMES, *_USUAL])}"
                )
            _check_meaning(column, columns)
        except ProblemError as error:
            faults.append(f"column {column.header!r}: {error}")
    if not names:
        found = ", ".join(repr(header) for header in sheet.header[:20] if header)
        faults.append(
            f"no column names the components. Call one Tag or Name, or map it with --column; there are {found}"
        )
    return columns


def _check_meaning(column: Column, columns: list[Column]) -> None:
    same = {"failed": "working"}
    for other in columns[: column.place] if column.key != NOTE else ():
        if (same.get(other.key, other.key), other.action) == (same.get(column.key, column.key), column.action):
            raise ProblemError(
                f"it gives the {column.meaning}, as {other.header!r} does; map one to note with --column"
            )
    if column.action in _WORK.values() and column.key in EFFECTS:
        raise ProblemError("repair and replace have a fixed effect; give an imperfect action a name of its own")


def _check_header(column: Column, columns: list[Column], cells: list[Any]) -> None:
    """Refuse a header that would otherwise be passed over, or taken for something it may not be."""
    words, given = column.words, {other.meaning for other in columns}
    given |= {"working", "failed"} if given & {"working", "failed"} else set()
    choose = f'Rename it, or say what it is with --column "{column.header}=..." (a key, or note to carry it along)'
    if bare := next((word for word in words.split() if word in _AMBIGUOUS and len(words.split()) < 3), None):
        raise ProblemError(f"{bare} is ambiguous: {_AMBIGUOUS[bare]}. {choose}")
    if words == "location" == column.key and not column.unit and not any(other.words == "scale" for other in columns):
        raise ProblemError(f"it may be a place or the Weibull location. {choose}")
    if column.key != NOTE and (not column.action or column.key in ("time", "cost", *EFFECTS)):
        return
    spellings = {word: key for word, key in _KEYS.items() if len(word) > 2} | {
        usual.replace(" ", ""): usual for usual in _USUAL
    }
    for action in {other.action for other in columns if other.action and other.action not in _WORK.values()}:
        spellings |= {
            re.sub("[ _]", "", action + key): f"{action} {key}".replace("_", " ") for key in ("time", "cost", *EFFECTS)
        }
    missing = {word: key for word, key in spellings.items() if key not in given}
    squashed = words.replace(" ", "")
    near = get_close_matches(squashed, missing, 1, 0.8 if len(squashed) < 9 else 0.86)
    near += [word for word in missing if sorted(word) == sorted(squashed)]
    if near and not (words == "location" or words in ("stage", "page", "usage", "require")):
        raise ProblemError(f"did you mean {missing[near[0]]!r}? {choose}")
    numeric = any(map(is_amount, cells))
    for word in words.split() if column.key == NOTE else ():
        key = missing.get(word)
        if (key in ("age", "shape", "scale", "required") and numeric) or (
            word in ("status", "subsystem", "train") and key
        ):
            raise ProblemError(f"it may give the {key}. {choose}")
    if column.key == NOTE and numeric and re.search(" (age|hazard) factor$", words):
        raise ProblemError(f"its action has no column of what it uses, such as its time. {choose}")
    if column.key == NOTE and numeric and _MAINTENANCE.match(words) and words.endswith((" time", " cost")):
        raise ProblemError(f"nothing says what this action does; add '{words[:-5]} age factor'. {choose}")
    if (
        column.key == NOTE
        and numeric
        and words in ("condition", "running hours", "operating hours", "hours run")
        and ("working" if words == "condition" else "age") not in given
    ):
        raise ProblemError(f"it may give the {'status' if words == 'condition' else 'age'}. {choose}")
    if column.key == NOTE and "working" not in given and any(str(cell).lower() in ("failed", "down") for cell in cells):
        raise ProblemError(f"it may give the status. {choose}")
