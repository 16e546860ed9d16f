"""The columns of an event log or of life data, and the words for events."""

import re
from typing import Any

from selmaint.fitting.events import Event
from selmaint.model.checks import ProblemError, hint

from ..findings import Findings
from .cells import is_amount
from .columns import column_for, mostly, titled_columns
from .dates import is_date
from .headers import HEADERS, NOTE, Column, other_meaning, split_header
from .hints import Hints
from .sheets import Sheet, text_of
from .synonyms import plain_words
from .words import Words, folded, is_answer, unaccented, vocabulary

# Where several columns have one meaning, the header that comes first here is taken.
_HEADERS = vocabulary(
    {
        "tag": HEADERS["name"],
        "date": "date,event date,timestamp,date time,when,datum,fecha,data,failure date,work date,completed,"
        "date completed,completion date,actual finish,reported,date reported,report date,day,logged",
        "event": "event,event type,action,activity,work type,order type,wo type,maintenance type,job type,work,"
        "what happened,ereignis,maßnahme,vorgang,événement,evento,intervention,gebeurtenis",
        "type": "type,component type,equipment type,asset type,part type,class,asset class,equipment class,family,"
        "category,model,kind,typ,tipo,bauart,group",
        "meter": "meter,meter reading,reading,hour meter,counter,odometer,mileage,zählerstand,compteur",
        "time": "time,ttf,time to failure,failure time,life,lifetime,duration,stop,end,exit,exit age,t,hours,days,"
        "months,years,cycles,miles,km",
        "failed": "failed,failure,fail,observed,status,state,f/s,f or s,outcome",
        "censored": "censored,suspended,suspension,right censored,is censored",
        "entry": "entry,entry age,entry time,age at entry,start,start age,tstart,truncation,left truncation",
        "count": "count,quantity,qty,n,number,frequency,freq,weight,number in state",
    }
)
_FROM_PARTS = {"name": "tag", "age": "meter", "quantity": "count"}
MEANINGS = {"installed": Event.REPLACED, "replaced": Event.REPLACED, "repaired": Event.REPAIRED, "failed": Event.FAILED}
MEANINGS |= {"failed+replaced": Event.FAILED_REPLACED, "failed+repaired": Event.FAILED_REPAIRED, "ignore": Event.IGNORE}
_EVENTS = vocabulary(
    {
        Event.REPLACED: "installed,install,installation,commissioned,commissioning,fitted,new,replaced,replace,"
        "replacement,changed,change,changeout,changed out,exchanged,swapped,renewed,renewal,preventive replacement,"
        "planned replacement,scheduled replacement,einbau,eingebaut,getauscht,austausch,ersetzt,installé,remplacé,"
        "remplacement,instalado,reemplazado,sustituido,sostituito,vervangen",
        Event.REPAIRED: "repaired,repair,fixed,fix,restored,minimal repair,repariert,reparatur,réparé,réparation,"
        "reparado,reparación,riparato,gerepareerd",
        Event.FAILED: "failed,fail,failure,breakdown,broke down,broken,broke,fault,faulty,down,ausfall,ausgefallen,"
        "defekt,störung,panne,défaillance,avería,fallo,falla,guasto,falha,storing",
        Event.FAILED_REPLACED: "corrective replacement,replaced on failure,replaced after failure",
        Event.IGNORE: "ignore,inspection,inspected,check,checked,lubrication,lubricated,greased,cleaned,cleaning,"
        "reading,meter reading,note,test,tested,inspektion,inspección",
    }
)
# These say why the work was done, not what was done.
PREVENTIVE = vocabulary({Event.REPLACED: "pm,preventive,preventative,preventive maintenance,preventative maintenance"})
CORRECTIVE = vocabulary({Event.CORRECTED: "cm,corrective,corrective maintenance,corrective repair"})
_OUTCOMES = vocabulary(
    {
        True: "f,failed,failure,fail,dead,died,event,exact",
        False: "s,c,suspended,suspension,censored,right censored,running,survived,alive,ok,working,in service",
    }
)


def _meaning(words: str, unit: str) -> str:
    plain, own_unit = plain_words(words)
    bare = " ".join(word for word in words.split() if word != own_unit)
    other = _FROM_PARTS.get((other_meaning(words, unit) or ("",))[0], "date" if "date" in plain else NOTE)
    return _HEADERS.get(folded(words)) or _HEADERS.get(folded(bare)) or other


def known_history_headers(cells: list[Any], mapping: Any = ()) -> int:
    """Twice over for those that no table of parts has, so that a workbook's log is told from its parts."""
    texts = [cell for cell in cells[:300] if isinstance(cell, str)]
    found = {text if text in mapping else _meaning(*split_header(text)) for text in texts} - {NOTE}
    return len(found) + 2 * len(found & {"event", "time", "censored"})


def history_columns(sheet: Sheet, hints: Hints, findings: Findings) -> list[Column]:
    """A log has tag, event and date or meter; life data have time."""
    columns = titled_columns(sheet, hints, findings)
    for column in columns:
        column.key, column.unit = _meaning(column.words, column.unit), column.unit or plain_words(column.words)[1]
        if column.mapped and column.key == NOTE != column.words:
            findings.faults.append(
                f"column {column.header!r}: it is mapped to the unknown key "
                f"{column.words!r}{hint(column.words, _HEADERS.values())}"
            )
    order = {word: place for place, word in enumerate(_HEADERS)}
    ranked = sorted(columns, key=lambda c: (not c.mapped, order.get(folded(c.words), len(order))))

    def judge(key: str, test: Any, among: tuple[str, ...]) -> None:
        """Where no header gives that key, or its cells say otherwise, a column whose cells do."""
        suited = [
            c
            for c in ranked
            if c.key in (key, *among) and (c.key == key or not c.mapped) and mostly(test, sheet.columns[c.place])
        ]
        if suited and not any(c.key == key and (c.mapped or c in suited) for c in columns):
            for column in columns:
                column.key = key if column is suited[0] else NOTE if column.key == key else column.key

    judge("date", is_date, ("time", "entry", NOTE))
    event = column_for(ranked, "event")
    timed = column_for(ranked, "time", "meter")
    outcomes = not event or mostly(_is_outcome, sheet.columns[event.place])
    if timed and outcomes and not (column_for(columns, "date") and column_for(columns, "tag") and event):
        renamed = {"event": "failed", "meter": "time", "date": NOTE}
    else:
        judge("event", lambda cell: _event_named(cell, hints.words) is not None, ("type", "failed", NOTE))
        renamed = {
            "time": "meter"
            if timed
            and timed.unit
            and mostly(is_amount, sheet.columns[timed.place])
            and folded(timed.words) in ("hours", "cycles", "miles", "km")
            else NOTE
        }
    taken = set()
    for column in ranked:
        key = renamed.get(column.key, column.key)
        column.key = NOTE if key in taken else key
        taken.add(key)
    return columns


def _is_outcome(cell: Any) -> bool:
    return is_answer(cell) or folded(cell) in _OUTCOMES


def outcome_in(cell: Any, words: Words) -> bool | None:
    """Whether a word says failed; None for any other cell."""
    word = folded(cell)
    return words[word] == "failed" if words.get(word) in ("failed", "working") else _OUTCOMES.get(word)


def _event_named(cell: Any, words: Words) -> Event | None:
    word = folded(cell)
    if word in words:
        return MEANINGS.get(words[word])
    if (event := (_EVENTS | PREVENTIVE | CORRECTIVE).get(word)) is not None:
        return event
    pieces = re.split(r"\s*(?:[+&/,;-]|\band\b|\bthen\b)\s*|[\s_]+", unaccented(text_of(cell)))
    both = {
        (Event.FAILED, Event.REPLACED): Event.FAILED_REPLACED,
        (Event.FAILED, Event.REPAIRED): Event.FAILED_REPAIRED,
    }
    return both.get(tuple(sorted(_EVENTS.get(piece, -1) for piece in pieces if piece)))


def event_in(cell: Any, words: Words) -> Event:
    if (event := _event_named(cell, words)) is None:
        text = " ".join(text_of(cell)[:60].split())
        raise ProblemError(f'unknown event {text!r}; say what it is with --word "{text}=..." ({", ".join(MEANINGS)})')
    return event
