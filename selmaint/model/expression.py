"""Reads a structure expression such as `a * (b + c) * atleast(2, d, e, f)`, without recursion."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import NoReturn

from .checks import ProblemError, shown

SERIES, PARALLEL, VOTE, NETWORK, STANDBY = range(5)
_IN_TURN = -1  # in place of how many must work, inside standby(...)
DEEPEST = 100_000

_TOKEN = re.compile(r'[^\s*+(),"]+|[*+(),]|"(?:[^"]|"")*+"|"')
_BARE = re.compile(r'[^\s*+(),"]+')
_SIGNS = frozenset('*+(),"')


def quoted(name: str) -> str:
    """`name` as an expression must spell it."""
    return name if _BARE.fullmatch(name) else '"' + name.replace('"', '""') + '"'


def _name(token: str) -> str:
    return token[1:-1].replace('""', '"') if token[0] == '"' else token


class Expression:
    def __init__(self, text: str, place: str) -> None:
        self.text, self.place = text, place
        self.tokens: list[str] = _TOKEN.findall(text)

    def names(self) -> list[str]:
        if "atleast" not in self.text and "standby" not in self.text:
            return [_name(token) for token in self.tokens if token not in _SIGNS]
        return [
            _name(token)
            for i, token in enumerate(self.tokens)
            if token not in _SIGNS and not self._opens(i, "atleast", "standby") and not self._opens(i - 2, "atleast")
        ]

    def _opens(self, i: int, *words: str) -> bool:
        return i >= 0 and self.tokens[i] in words and self.tokens[i + 1 : i + 2] == ["("]

    def fail(self, i: int, cause: str) -> NoReturn:
        match = next(islice(_TOKEN.finditer(self.text), i, None), None)
        at = match.start() if match else len(self.text)
        near = self.text[max(0, at - 20) : at + 20]
        raise ProblemError(f"{self.place}, at character {at + 1} (near {near!r}): {cause}")

    def build(self, node_of: Callable[[str], int], gate: Callable[[int, int, list[int]], int]) -> int:
        """Call `gate(kind, need, children)` for each gate, inner ones first. Returns the outermost node."""
        signs, names = set(self.tokens[1::2]), self.tokens[::2]
        if signs in ({"+"}, {"*"}) and len(self.tokens) % 2 and _SIGNS.isdisjoint(names):
            with suppress(ProblemError):  # a plain list, as most blocks are; a fault is found again below
                return gate(SERIES if "*" in signs else PARALLEL, 0, [node_of(_name(name)) for name in names])
        tokens = [*self.tokens, ""]
        factors: list[int] = []
        terms: list[int] = []
        voters: list[int] = []
        need = 0  # above 0 inside atleast(...)
        outer: list[tuple[list[int], list[int], list[int], int, int]] = []
        i = 0
        while True:
            token = tokens[i]
            if token == "(" or (token in ("atleast", "standby") and tokens[i + 1] == "("):
                if len(outer) == DEEPEST:
                    self.fail(i, f"brackets are nested more than {DEEPEST:,} deep, which is selmaint's limit")
                outer.append((factors, terms, voters, need, i))
                need = 0 if token == "(" else _IN_TURN if token == "standby" else self._need(tokens, i + 2)
                factors, terms, voters = [], [], []
                i += {0: 1, _IN_TURN: 2}.get(need, 4)
                continue
            if not token or token in _SIGNS:
                self._unexpected(i, token, "a name or '('")
            try:
                factors.append(node_of(_name(token)))
            except ProblemError as error:
                self.fail(i, str(error))
            while True:
                i += 1
                token = tokens[i]
                if token == "*":
                    break
                if token not in ("+", ")", ",", "") or (token == "," and not need):
                    self._unexpected(i, token, "'*' or '+'")
                terms.append(gate(SERIES, 0, factors) if len(factors) > 1 else factors[0])
                factors = []
                if token == "+":
                    break
                node = gate(PARALLEL, 0, terms) if len(terms) > 1 else terms[0]
                terms = []
                voters.append(node)
                if token == ",":
                    break
                if not token:
                    return node if not outer else self.fail(outer[-1][-1], "this bracket is never closed")
                if not outer:
                    self.fail(i, "this ')' closes nothing")
                if need > len(voters):
                    self.fail(outer[-1][-1], f"atleast asks for {need} of only {len(voters)}")
                if need == _IN_TURN:
                    if len(voters) < 2:
                        self.fail(outer[-1][-1], "standby takes the one that runs and its spares, as in standby(a, b)")
                    node = gate(STANDBY, 0, voters)
                elif need:
                    node = gate(SERIES if need == len(voters) else PARALLEL if need == 1 else VOTE, need, voters)
                factors, terms, voters, need, _ = outer.pop()
                factors.append(node)
            i += 1

    def _need(self, tokens: list[str], i: int) -> int:
        if not re.fullmatch("0*[1-9][0-9]{0,8}", tokens[i][:99]) or tokens[i + 1] != ",":
            self.fail(i, "atleast starts with how many must work, 1 or more, as in atleast(2, a, b, c)")
        return int(tokens[i])

    def _unexpected(self, i: int, token: str, wanted: str) -> NoReturn:
        if token == '"':
            self.fail(i, "this quote is never closed")
        advice = "; a name with spaces goes in double quotes" if token and token not in _SIGNS else ""
        self.fail(i, f"expected {wanted}, but found {shown(token) if token else 'the end'}{advice}")
