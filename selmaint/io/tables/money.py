"""Currencies, and costs in thousands or millions."""

import re
from functools import lru_cache
from typing import NamedTuple

_CODES = (
    "usd eur gbp chf cad aud nzd jpy cny rmb inr sek nok dkk pln czk huf ron zar brl mxn sgd hkd aed sar krw rub "
    "kr zł kč fr rs"
)
CURRENCY = rf"(?:(?:us|ca?|au?|nz|r|s|hk|mx)?\$|[€£¥₹₽₩₺]|(?:{'|'.join(_CODES.split())})(?![a-z])\.?|euros?|dollars?)"
_SIGNS = {"EUR": "€", "EURO": "€", "EUROS": "€", "USD": "$", "US$": "$", "DOLLAR": "$", "DOLLARS": "$", "GBP": "£"}
_SIGNS |= {"JPY": "¥", "INR": "₹", "ZŁ": "PLN", "KČ": "CZK", "RMB": "CNY", "R$": "BRL", "A$": "AUD", "C$": "CAD"}
# Signs that several currencies use.
_SHARED = {"$": "CAD AUD NZD SGD HKD MXN", "KR": "SEK NOK DKK", "¥": "CNY", "FR": "CHF", "RS": "₹"}
_THOUSANDS = r"k|t|tsd\.?|tausend|thousands?|milliers?|miles?|migliaia|x? ?1[,.' ]?000s?|['’]?000'?s?"
_MILLIONS = r"m|mm|mn|mio\.?|mln|millions?|millionen|millones"
_UNIT = re.compile(
    rf"(?:in |en )?({CURRENCY})? ?(?:in )?(?:({_THOUSANDS})|({_MILLIONS}))?(?: of| de| d')? ?({CURRENCY})?(?: "
    r"?(?:each|/ ?\w+))?"
)


class Money(NamedTuple):
    currency: str = ""
    factor: float = 1


@lru_cache(maxsize=1024)
def money_named(unit: str) -> Money | None:
    """The currency and scale in a unit such as EUR, k$ or £'000; None if it names neither."""
    match = _UNIT.fullmatch(" ".join(unit.lower().replace(", ", " ").split()))
    if not match or not any(match.groups()):
        return None
    return Money((match[1] or match[4] or "").upper().rstrip("."), 1e3 if match[2] else 1e6 if match[3] else 1)


def same_currency(a: str, b: str) -> bool:
    """An unnamed currency goes with any."""
    a, b = (_SIGNS.get(name, name) for name in (a.upper().rstrip("."), b.upper().rstrip(".")))
    return not a or not b or a == b or b in _SHARED.get(a, "").split() or a in _SHARED.get(b, "").split()
