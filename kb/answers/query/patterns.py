"""The triple patterns of a plain SELECT query, and where they stand in its text."""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from kb.answers.query.tokens import tokens_of

_NAME = re.compile(r"<[^<>\s]*>|[\w.-]*:[\w.:-]*")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?|true|false")
_LANGUAGE = re.compile("[A-Za-z0-9-]+")
_AGGREGATES = {"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"}
_CLAUSES = ("FILTER", "BIND", "MINUS", "OPTIONAL")


class NotPlainError(Exception):
    """The query has syntax that is not read here."""


class Pattern(NamedTuple):
    subject: str
    path: tuple[str, ...]
    value: str

    @property
    def variables(self) -> list[str]:
        return [term for term in (self.subject, self.value) if term[0] == "?"]

    def __str__(self) -> str:
        return f"{self.subject} {' '.join(self.path)} {self.value}"


class Statement(NamedTuple):
    """All that is said of one subject, up to the full stop."""

    start: int
    end: int
    patterns: list[Pattern]
    """With a variable of our own for each `[]`, and between the steps of each `a/b`."""
    variables: list[str]
    """The query's own."""
    is_optional: bool


class Patterns:
    """Of a query that reads every solution, and has only these, OPTIONAL, FILTER, BIND and MINUS."""

    def __init__(self, query: str) -> None:
        self._found = tokens_of(query)
        self._tokens = [token[0] for token in self._found]
        words = [token.upper() for token in self._tokens]
        stops_early = "LIMIT" in words and not {"BY", *_AGGREGATES}.intersection(words)
        if "SELECT" not in words or stops_early or {"FROM", "VALUES"}.intersection(words):
            raise NotPlainError
        self._at = words.index("SELECT")
        # Oxigraph counts the values of `[]` too in COUNT(DISTINCT *).
        if "{" in words[: self._at] or "( DISTINCT * )" in " ".join(words):
            raise NotPlainError
        self.prologue = query[: self._found[self._at].start()]
        self._fresh = (name for n in count() if (name := f"?step{n}")[1:] not in query)
        while self._next != "{":
            self._pass_over()
        self.statements = list(self._group(is_optional=False))

    @property
    def _next(self) -> str:
        if self._at >= len(self._tokens):
            raise NotPlainError
        return self._tokens[self._at]

    def _take(self, *only: str) -> str:
        if only and self._next not in only:
            return ""
        token, self._at = self._next, self._at + 1
        return token

    def _pass_over(self) -> None:
        """One token, or all that it opens."""
        depth = 0
        while depth := depth + ((token := self._take()) in ("(", "{")) - (token in (")", "}")):
            pass

    def _group(self, is_optional: bool) -> Iterator[Statement]:
        self._take("{")
        while not self._take("}"):
            if self._next.upper() not in _CLAUSES:
                yield self._statement(is_optional)
            elif self._take().upper() == "OPTIONAL":
                yield from self._optional()
            else:
                while self._next not in ("(", "{"):
                    self._take()
                self._pass_over()
            self._take(".")

    def _optional(self) -> list[Statement]:
        start = self._at
        try:
            return list(self._group(is_optional=True))
        except NotPlainError:
            self._at = start
            self._pass_over()
            return []

    def _statement(self, is_optional: bool) -> Statement:
        start, subject = self._found[self._at].start(), self._term()
        if subject[0] != "?":
            raise NotPlainError
        patterns, own = list[Pattern](), [subject]
        while not patterns or (self._take(";") and not self._is_at_end):
            steps = self._steps()
            while True:
                own.append(value := self._term())
                between = [next(self._fresh) for _ in steps[1:]]
                ends = [*between, next(self._fresh) if value == "[]" else value]
                patterns += map(Pattern, [subject, *between], steps, ends)
                if not self._take(","):
                    break
        if not self._is_at_end:
            raise NotPlainError
        variables = [term for term in dict.fromkeys(own) if term[0] == "?"]
        return Statement(start, self._found[self._at - 1].end(), patterns, variables, is_optional)

    @property
    def _is_at_end(self) -> bool:
        return self._next.upper() in (".", "}", *_CLAUSES)

    def _steps(self) -> list[tuple[str, ...]]:
        """Of a sequence. A choice is one step, since a sequence binds more tightly."""
        start, steps, is_choice = self._at, [self._step()], False
        while sign := self._take("/", "|"):
            steps.append(self._step())
            is_choice |= sign == "|"
        return [tuple(self._tokens[start : self._at])] if is_choice else steps

    def _step(self) -> tuple[str, ...]:
        start = self._at
        self._take("^")
        if self._take("("):
            self._steps()
            if not self._take(")"):
                raise NotPlainError
        elif not (self._take("a") or _NAME.fullmatch(self._take())):
            raise NotPlainError
        self._take("*", "+", "?")
        return tuple(self._tokens[start : self._at])

    def _term(self) -> str:
        follows_sign = self._tokens[self._at - 1] == "+"
        token = self._take()
        if token[0] in "?$" and token[1:]:
            return f"?{token[1:]}"
        if token == "[" and self._take("]"):
            return "[]"
        if token[0] in "\"'":
            if self._take("@") and _LANGUAGE.fullmatch(self._next):
                return f"{token}@{self._take()}"
            if self._take("^") and self._take("^") and _NAME.fullmatch(self._next):
                return f"{token}^^{self._take()}"
            return token
        is_name = _NAME.fullmatch(token) and not token.startswith("_:")
        if is_name or (_NUMBER.fullmatch(token) and not follows_sign):
            return token
        raise NotPlainError
