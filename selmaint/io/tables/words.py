"""Yes and no, and whether a part works, in the words that people use."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from selmaint.model.checks import ProblemError, shown

from .sheets import Unreadable, text_of

_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l", "œ": "oe", "\ufe0f": ""})


def unaccented(text: str) -> str:
    """In lower case."""
    text = text.lower()
    if text.isascii():
        return text
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.translate(_LETTERS)))


def folded(cell: Any) -> str:
    """A word without its case, accents, spaces and punctuation."""
    return re.sub(r"[\s_./'’-]", "", unaccented(text_of(cell)))


def vocabulary(meanings: Mapping[Any, str]) -> dict[str, Any]:
    """From each meaning's words, with commas between them."""
    return {folded(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


_ANSWERS = vocabulary(
    {
        True: "yes,y,true,t,1,ja,j,oui,sí,sim,tak,wahr,vrai,verdadero,vero,waar,✓,✔,✅",
        False: "no,n,false,0,nein,non,não,nee,nej,nei,nie,falsch,faux,falso,onwaar",
    }
)
# What an asset register says of all that is not scrapped, whether or not it runs today.
REGISTERED = frozenset(vocabulary({True: "operating,active,installed,in service,commissioned,in use"}))
_STATES = dict.fromkeys(REGISTERED, True) | vocabulary(
    {
        True: "ok,okay,up,working,works,running,operational,operative,operable,good,serviceable,online,on,available,"
        "standby,on standby,duty,healthy,normal,functional,functioning,ready,fine,new,as new,excellent,very good,fair,"
        "satisfactory,acceptable,worn,in operation,fmc,"
        "in betrieb,i.o.,in ordnung,läuft,intakt,gut,betriebsbereit,funktioniert,funktionsfähig,verfügbar,"
        "en service,en marche,marche,fonctionne,opérationnel,opérationnelle,bon,disponible,"
        "operativo,operativa,funcionando,funciona,en servicio,bueno,en marcha,funzionante,in servizio,in "
        "funzione,buono,"
        "in bedrijf,werkend,werkt,goed,em operação,operacional,operando,bom,sprawny,sprawna,działa,i drift,fungerar",
        False: "failed,fail,failure,down,broken,broken down,breakdown,faulty,fault,faulted,not working,not ok,nok,u/s,"
        "unserviceable,out of service,oos,out of order,offline,defective,defect,inoperative,inoperable,inop,dead,"
        "unavailable,not operational,non operational,not functional,non functional,seized,tripped,awaiting repair,nmc,"
        "ausgefallen,ausfall,defekt,kaputt,gestört,störung,außer betrieb,n.i.o.,"
        "en panne,panne,hors service,hs,défaillant,défaillante,défectueux,défectueuse,"
        "averiado,averiada,avería,fallado,fallada,falla,fallo,fuera de servicio,roto,guasto,guasta,fuori "
        "servizio,rotto,"
        "kapot,storing,buiten bedrijf,avariado,falha,com falha,quebrado,uszkodzony,awaria,niesprawny,trasig,ur drift",
    }
)
# These may be said of a spare that is merely at rest.
DOUBTFUL_STATES = frozenset(["offline"])
Words = Mapping[str, str]  # the user's own, folded, with their meanings


def _word(cell: Any) -> str:
    if isinstance(cell, Unreadable):
        raise ProblemError(cell.cause)
    return folded(re.sub(r"^([01])[.,]0+$", r"\1", text_of(cell)))


def is_answer(cell: Any) -> bool:
    return not isinstance(cell, Unreadable) and _word(cell) in (*_ANSWERS, "x") and text_of(cell)[:1] not in "-."


def answer_in(cell: Any) -> bool:
    if not is_answer(cell):
        raise ProblemError(f"{shown(text_of(cell))} is neither yes nor no")
    return _ANSWERS.get(_word(cell), True)


def state_named(cell: Any, words: Words) -> bool | None:
    """Whether a word that says so by itself means working; None for any other cell."""
    word = folded(cell)
    return words[word] == "working" if words.get(word) in ("working", "failed") else _STATES.get(word)


def is_working(cell: Any, yes_means: bool, words: Words) -> bool:
    word = _word(cell)
    if (state := state_named(cell, words)) is not None:
        return state
    if is_answer(cell) and (word != "x" or not yes_means):
        return answer_in(cell) == yes_means
    text = " ".join(text_of(cell)[:60].split())
    raise ProblemError(f'unknown status {text!r}; use OK or Failed, or give --word "{text}=working" or "{text}=failed"')
