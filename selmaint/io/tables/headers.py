"""What a header of a component table says: its words, its unit, and the key that they name."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from selmaint.model.units import HOURS, UNITS

from .cells import unit_in
from .money import money_named
from .synonyms import plain_words, synonym

# Our own headers. Several columns may name a part; the one whose header comes first here is taken.
HEADERS = {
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
KEYS = {word.replace(" ", ""): key for key, words in HEADERS.items() for word in words.split(",")}
# Tables carry these as notes too, so each key counts only when its feature is asked for.
# Those with no feature count when their cells bear them out.
_OPT_IN = {
    ("type", "history"): "type,component type,equipment type,asset type,part type,typ,tipo",
    ("needs", "trades"): "needs,need,trade,trades,craft,crafts,resources,trades needed",
    ("after", "order"): "after,predecessor,predecessors,follows,waits for,depends on",
    ("setups", "order"): "set up,set ups",
    ("capacity", "demand"): "capacity,rated capacity",
    ("failure_cost", "money"): "failure cost,cost of failure,damage cost",
    ("machine_cost", "money"): "machine failure cost,machine cost",
    ("spread", ""): "spread,time spread",
    ("mode", ""): "mode,failure mode",
    ("role", ""): "role,duty,duty standby,duty or standby",
    ("start_reliability", ""): "start reliability,start chance,chance of starting,start probability",
    ("machine", ""): "machine",
}
# Three estimates of a job's time.
ESTIMATES = {"shortest": "shortest", "optimistic": "shortest", "min": "shortest", "minimum": "shortest"}
ESTIMATES |= {
    "longest": "longest",
    "pessimistic": "longest",
    "max": "longest",
    "maximum": "longest",
    "likely": "likely",
}
OPT_IN = {word.replace(" ", ""): meaning for meaning, words in _OPT_IN.items() for word in words.split(",")}
_SHORTHAND = {"tmr": "repair time", "mttr": "repair time", "trf": "replace time", "tr": "replace failed time"}
_SHORTHAND |= {"time to repair": "repair time", "time to replace": "replace time"}
_SPELLINGS = {"β": "beta", "η": "eta", "γ": "gamma", "α": "alpha", "λ": "lambda", "μ": "mu", "σ": "sigma", "θ": "theta"}
_SPELLINGS |= {"replacement": "replace", "duration": "time", "costs": "cost", "price": "cost"}
WORK = {"replace failed": "replace_failed", "failed replace": "replace_failed", "replace if failed": "replace_failed"}
WORK |= {"replace working": "replace", "minimal repair": "repair", "replace": "replace", "repair": "repair"}
BUILT_IN = ("repair", "replace", "replace_failed")
USUAL = [f"{work} {resource}" for work in ("repair", "replace", "replace failed") for resource in ("time", "cost")]
MAINTENANCE = re.compile("overhaul|servic|refurb|rebuil|clean|lubric|recondition|maint|renew")
AMBIGUOUS = {
    "alpha": "some write it for the shape and some for the scale",
    "lambda": "some write it for the scale and some for a failure rate",
}
_LETTERS = ("alpha", "beta", "eta", "lambda", "theta", "k")
EFFECTS = ("age_factor", "hazard_factor", "reliability", "when")
AGES = ("scale", "age", "location", "mtbf", "mu", "sigma", "percentile")
LIVES = ("scale", "mtbf", "mu", "reliability", "unreliability", "percentile", "rate")
NOTE = "note"


@dataclass(eq=False)
class Column:
    """`key` is a component key; or, with an `action`, a resource or one of the EFFECTS.

    A `guessed` meaning comes from a synonym, and gives way to a column with one of our own headers.
    """

    place: int
    header: str
    words: str
    unit: str  # as written
    key: str = NOTE
    action: str = ""
    guessed: bool = False
    mapped: bool = False

    @property
    def meaning(self) -> str:
        return f"{self.action} {self.key}".strip().replace("_", " ")

    @property
    def dimension(self) -> str:
        """Which of a problem's units it counts in, if any."""
        if self.key.rpartition("_")[2] == "cost":
            return "cost"
        if self.action:
            return "time" if self.key in ("time", "shortest", "likely", "longest") else ""
        return "age" if self.key in AGES else ""

    @property
    def advice(self) -> str:
        return f'Rename it, or say what it is with --column "{self.header}=..." (a key, or note to carry it along)'

    def leave_unread(self) -> None:
        self.key, self.action, self.guessed = NOTE, "", False


def split_header(header: str) -> tuple[str, str]:
    """(the words in lower case, the unit as written)."""
    text = unicodedata.normalize("NFKC", header[:200]).replace("\u200b", "")
    bracketed = r"[(\[]([^)\]]*)[)\]]"
    notes = [part.strip() for note in re.findall(bracketed, text) for part in re.split(r"[,;](?!000| ?\d)", note)]
    text = re.sub(bracketed, " ", text)
    if tail := re.search(
        r"(?i)(?<=\w)[ _,]+((?:per|pro|par|por)[ _].*|[kmt]?[€$£¥]\S*|[kmt](?:eur|usd|gbp|chf))\s*$", text
    ):
        text, notes = text[: tail.start()], [*notes, tail[1].replace("_", " ")]
    signs = re.findall("[€$£¥%]", text)
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    words = [_SPELLINGS.get(word, word) for word in re.findall(r"[^\W_]+", spaced)]
    named = [_SPELLINGS.get(note.lower(), note.lower()) for note in notes]
    if "failed" in named:
        words.insert(1, "failed")
    # Sources disagree on the letters, so a word in brackets decides.
    if words and words[-1] in _LETTERS and (role := {"shape", "scale"} & {w for n in named for w in n.split()}):
        words = [min(role)]
    units = [
        note
        for note, word in zip(notes, named)
        if word.replace(" ", "") not in KEYS and word not in (*_SHORTHAND, *_LETTERS, "-", "")
    ]
    if len(words) > 1 and not units and (words[-1] in UNITS or words[-1] in ("eur", "usd", "gbp", "chf")):
        rest = words[: -2 if words[-2] == "in" else -1]
        joined = " ".join(rest)
        if "".join(rest) in KEYS or joined in (*_SHORTHAND, *AMBIGUOUS) or rest[-1:] in (["time"], ["cost"]):
            return joined, words[-1]
        if UNITS.get(words[-1]) in HOURS and (joined in WORK or (len(rest) == 1 and MAINTENANCE.match(joined))):
            return f"{joined} time", words[-1]
    return " ".join(words), next(iter(units + signs), "")


def own_meaning(words: str, actions: Sequence[str] = ()) -> tuple[str, str] | None:
    """(key, action) for one of our own headers."""
    words = _SHORTHAND.get(words, words)
    if (squashed := words.replace(" ", "")) in KEYS:
        return KEYS[squashed], ""
    words = next(
        (usual for usual in USUAL if usual.replace(" ", "") == squashed.replace("replacement", "replace")), words
    )
    if words in ("replace time failed", "replace cost failed"):
        return words.split()[1], "replace_failed"
    for start, action in (*WORK.items(), *((name, name) for name in sorted(actions, key=len, reverse=True))):
        if words.startswith(start + " "):
            return words[len(start) + 1 :].replace(" ", "_"), action
    return None


def other_meaning(words: str, unit: str) -> tuple[str, str] | None:
    """(key, action) for a header in other words. A bare Replace is a time or a cost by its unit."""
    key, action = synonym(words, bool(unit)) or ("", "")
    if action and not key:
        unit = unit or plain_words(words)[1]
        key = "time" if unit_in(unit) in HOURS else "cost" if money_named(unit) else ""
    return (key, action) if key else None


def known_headers(cells: list[Any], mapping: Mapping[str, str]) -> int:
    mapped = {header.strip().lower() for header in mapping}
    meanings = set()
    for text in (cell for cell in cells[:300] if isinstance(cell, str)):
        words, unit = split_header(text)
        own = (text.lower(), "") if text.lower() in mapped else own_meaning(words)
        meanings.add(own if own and (not own[1] or own[0] in ("time", "cost")) else other_meaning(words, unit))
    return len(meanings - {None})
