"""Headers in other words and languages. A header is put into plain English words, whose order does not matter."""

import re
from functools import lru_cache

from selmaint.model.units import UNITS

from .words import unaccented

# English, then German, French, Spanish, Italian, Portuguese, Dutch and a few others.
_TRANSLATIONS = {
    "replace": "replacement replaced replacing renew renewal renewed change changed changeout swap exchange repl "
    "austausch tausch ersatz wechsel ersetzen erneuerung remplacement remplacer reemplazo sustitucion cambio "
    "sostituzione substituicao troca vervanging vervangen vervang wymiany wymiana byte",
    "repair": "repairs fix reparatur instandsetzung reparation reparer reparacion riparazione reparo reparacao "
    "reparatie herstel naprawy naprawa",
    "time": "duration downtime dauer zeit temps duree tiempo duracion tempo durata duracao tijd duur czas tid",
    "cost": "costs price kosten preis cout couts prix coste costo precio prezzo custo preco prijs koszt kostnad",
    "labour": "labor wages lohn",
    "parts": "material materials materiel spares teile ersatzteile pieces repuestos",
    "age": "alter edad antiguedad idade leeftijd wiek alder",
    "shape": "slope form forme forma vorm ksztalt ksztaltu formparameter steilheit pente",
    "scale": "skala skalen echelle escala scala schaal skali",
    "characteristic": "char charac charakteristische caracteristique caracteristica caratteristica karakteristieke",
    "life": "lifetime lebensdauer vie vida vita levensduur",
    "status": "state zustand etat statut estado stato toestand stan situacao",
    "condition": "health cond",
    "running": "run runs operating operation operational service serviceable use usage working betrieb lauf "
    "fonctionnement marche operacion funcionamiento servicio funzionamento operacao draai bedrijf",
    "running time": "runtime uptime",
    "failed": "faulty defective broken defekt ausgefallen panne averiado guasto",
    "failure": "failures fault ausfall defaillance fallo fallos falla fallas falha falhas faal",
    "rate": "taux tasa tasso taxa",
    "install": "installed installation commissioned commissioning fitted startup einbau inbetriebnahme mise "
    "instalacion installazione instalacao installatie montage",
    "date": "datum fecha data dt",
    "quantity": "qty qte quantite anzahl menge stuck stuckzahl stk cantidad cant quantita quantidade qtd aantal ilosc "
    "antal pcs count",
    "subsystem": "teilsystem untersystem subsistema sottosistema subsysteem",
    "redundancy": "redundanz redondance redundancia ridondanza redundantie voting sparing",
    "required": "needed benotigt erforderlich requis requeridos necessari vereist",
    "group": "gruppe groupe grupo gruppo groep",
    "train": "strang",
    "reliability": "zuverlassigkeit fiabilite fiabilidad confiabilidad affidabilita confiabilidade betrouwbaarheid",
    "tag": "kennung kennzeichen kks repere etiqueta sigla",
    "equipment": "equip eqpt equipement equipo apparecchiatura equipamento anlage gerat apparaat komponente bauteil "
    "composant componente onderdeel asset component part item machine unit device",
    "number": "no nr num nummer numero id code codigo codice ref identifier",
    "name": "nom nombre nome naam nazwa namn",
    "last": "letzter letzte dernier derniere ultimo ultima laatste",
    "since": "seit depuis desde sinds",
}
_ENGLISH = {word: meaning for meaning, words in _TRANSLATIONS.items() for word in words.split()}
_ENGLISH |= {meaning: meaning for meaning in _TRANSLATIONS}
_FILLERS = frozenset(
    "of the to in on for a is de du d l la le di del da do des der en van current actual present total weibull "
    "parameter param parametre parametro parametr factor faktor facteur value estimated estimate est planned "
    "accumulated cumulative aktuell aktuelles actuel".split()
)
_PIECES = {*_ENGLISH, *(word for word in UNITS if len(word) > 2), "is", "parameter", "faktor", "weibull", "meter"}

# What is left of a header without its fillers and its unit. A + asks for a unit.
_PHRASES = {
    "name": "number tag,equipment number,equipment tag,equipment name,equipment number tag,tag,equipment,name,number,"
    "functional location,floc,serial,number serial",
    "shape": "shape,beta,beta shape,alpha shape,k shape,b shape,m shape",
    "scale": "scale,eta,eta scale,alpha scale,beta scale,lambda scale,scale theta,theta,characteristic life,"
    "characteristic eta life,life scale",
    "mtbf": "mtbf,mttf,life mean,between failure mean time,failure mean time,average life,expected life",
    "rate": "failure rate,hazard rate,failure lambda rate,failure+,lambda+,fpmh,fr+",
    "age": "age,age equipment,age running,running+,running time,meter+,meter reading,meter,hourmeter,odometer,"
    "mileage,tsn,tso,csn,new since+,new since time,install since+,install since time,replace since+,replace since time,"
    "last replace since+,last replace since time,overhaul since+,overhaul since time,last overhaul since+,"
    "last overhaul since time,new running since+,install running since+",
    "installed": "install,date install,date running,running since,last replace,date last replace,date replace,"
    "install running,date install running,install+,date equipment install",
    "working": "status,condition,running,available,equipment status,running status,condition equipment,"
    "functional,online",
    "failed": "failed,out running",
    "quantity": "quantity,install quantity,number off,off,equipment quantity,number units,quantity units",
    "subsystem": "subsystem,sub system,sous systeme,group redundancy,group parallel,name subsystem",
    "required": "required,redundancy,koon,moon,number required,quantity required,min required,minimum required",
    "train": "train",
    "reliability": "reliability",
}
_KEYS = {
    " ".join(sorted(p.rstrip("+").split())) + "+" * p.endswith("+"): key
    for key, ps in _PHRASES.items()
    for p in ps.split(",")
}
NAME_ORDER = [" ".join(sorted(phrase.split())) for phrase in _PHRASES["name"].split(",")]


def _translated(word: str) -> list[str]:
    if word in _ENGLISH or word in UNITS or word in _FILLERS:
        return _ENGLISH.get(word, word).split()
    # Two words run together, as in Reparaturzeit, Betriebsstunden or INSTALLDATE.
    for cut in range(2, min(len(word) - 1, 20)):
        for head in (word[:cut], word[:cut].removesuffix("s")):
            if head in _PIECES and word[cut:] in _PIECES:
                return _translated(head) + _translated(word[cut:])
    return [word]


@lru_cache(maxsize=4096)
def plain_words(words: str) -> tuple[tuple[str, ...], str]:
    """(the English words that matter, sorted; the unit among them)"""
    words = unaccented(words.replace("età", "age"))
    found = [english for word in words.split() for english in _translated(word) if english not in _FILLERS]
    unit = next((word for word in reversed(found) if word in UNITS), "")
    return tuple(sorted({word for word in found if word != unit})), unit


def synonym(words: str, has_unit: bool) -> tuple[str, str] | None:
    """(key, action) for a header that is not one of our own."""
    plain, unit = plain_words(words)
    phrase = " ".join(plain)
    if key := _KEYS.get(phrase + "+" * bool(unit or has_unit)) or _KEYS.get(phrase):
        return key, ""
    if re.fullmatch("[bl][0-9]{1,2}( life)?|life median", phrase):
        return "percentile", ""
    work = [word for word in plain if word in ("repair", "replace")]
    if len(work) != 1:
        return None
    action = "replace_failed" if work == ["replace"] and "failed" in plain else work[0]
    rest = " ".join(word for word in plain if word not in (*work, "failed", "mean", "equipment"))
    keys = {"time": "time", "cost": "cost", "cost labour": "labour_cost", "cost parts": "parts_cost", "": ""}
    return (keys[rest], action) if rest in keys else None
