"""What is asked of an index, and its translation into a tantivy query."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from tantivy import Occur, Query, Schema

from kb.model.errors import QueryError
from kb.model.scripts import is_hangul
from kb.model.values.readings import readings
from kb.storage.search.periods import period_query
from kb.storage.search.tokens import BREAK, tokens

LONGEST_TEXT, MOST_WORDS = 300, 24
_MOST_STEPS = 8
_WORD = re.compile(r'["“]([^"”]+)["”]|([^\s,，]+)')

Phrase = tuple[str, ...]


class Sort(StrEnum):
    LABEL = "label"
    LABEL_DESC = "-label"
    DATE = "date"
    DATE_DESC = "-date"
    IDENTIFIER = "identifier"


@dataclass(frozen=True)
class Word:
    """One thing that must be found."""

    phrase: Phrase
    readings: tuple[Phrase, ...]


@dataclass(frozen=True)
class Criteria:
    text: str = ""
    filters: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each filter must match, by any one of its values."""
    since: date | None = None
    until: date | None = None
    top_level: bool = False
    dated: bool = False

    def where(self, name: str, *values: str) -> "Criteria":
        return replace(self, filters=(*self.filters, (name, values)))

    @property
    def words(self) -> list[Word]:
        if len(self.text) > LONGEST_TEXT:
            raise QueryError(f"A search takes at most {LONGEST_TEXT} characters.")
        words = []
        for quoted, bare in _WORD.findall(unicodedata.normalize("NFC", self.text)):
            typed = quoted or bare
            phrases = [tuple(g) for gap, g in groupby(tokens(typed), BREAK.__eq__) if not gap]
            read = tuple(tuple(tokens(r)) for r in readings(typed)) if len(phrases) == 1 else ()
            words += [Word(phrase, read) for phrase in phrases]
        if len(words) > MOST_WORDS:
            raise QueryError(f"A search takes at most {MOST_WORDS} words.")
        return words


class Tier(NamedTuple):
    """Hits that rank alike, but for a field of their own.

    Tantivy's own scores count deleted entries, so closed text would sway them.
    """

    query: Query
    order_by: str


def _any(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Should, query) for query in queries])


def _all(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Must, query) for query in queries])


def phrase_query(schema: Schema, field: str, phrase: Phrase) -> Query:
    if len(phrase) == 1:
        return Query.term_query(schema, field, phrase[0], "basic")
    return Query.phrase_query(schema, field, list(phrase))


def _across_scripts(schema: Schema, word: Word, names: str) -> list[Query]:
    """Hangul finds Hanja and Hanja finds Hangul, but 李四 must not find 李思 by their one sound."""
    across = [phrase_query(schema, names, reading) for reading in word.readings]
    if len(word.phrase) > 1 and is_hangul(word.phrase[0]):
        across.append(phrase_query(schema, "reading", word.phrase))
    return across


def _within(schema: Schema, word: Word, *fields: str) -> list[Query]:
    return [phrase_query(schema, field, word.phrase) for field in fields]


def _word_query(schema: Schema, word: Word) -> Query:
    typed = _within(schema, word, "names", "about", "text")
    return _any(typed + _across_scripts(schema, word, "hangul"))


def exact_query(schema: Schema, words: list[Word]) -> Query:
    whole = "".join(token for word in words for token in word.phrase)
    spellings = [whole, *("".join(reading) for reading in words[0].readings if len(words) == 1)]
    return _any([Query.term_query(schema, "exact", spelling, "basic") for spelling in spellings])


def _name_tiers(schema: Schema, words: list[Word]) -> list[Tier]:
    exact = exact_query(schema, words)
    in_names = _all([phrase_query(schema, "names", word.phrase) for word in words])
    return [
        Tier(_all([exact, in_names]), "name_length"),
        Tier(_any([exact, in_names]), "name_length"),
    ]


def search_tiers(schema: Schema, words: list[Word]) -> list[Tier]:
    about = _all([_any(_within(schema, word, "names", "about")) for word in words])
    rest = [Tier(about, "text_length"), Tier(Query.all_query(), "text_length")]
    return _name_tiers(schema, words) + rest


def likeness_tiers(schema: Schema, words: list[Word]) -> list[Tier]:
    """Names that have the words, then those that sound like them, then those with most of them."""
    sounds = _any([query for word in words for query in _across_scripts(schema, word, "names")])
    typed = dict.fromkeys(token for word in words for token in word.phrase)
    loose = [(Occur.Should, phrase_query(schema, "names", (token,))) for token in typed]
    steps = [*range(len(loose), 1, -(len(loose) // _MOST_STEPS + 1)), 1]
    looser = [sounds, *(Query.boolean_query(loose, least) for least in steps)]
    return _name_tiers(schema, words) + [Tier(query, "name_length") for query in looser]


def to_query(schema: Schema, criteria: Criteria) -> Query:
    words = criteria.words
    if criteria.text.strip() and not words:
        return Query.empty_query()
    filters = [
        _any([Query.term_query(schema, name, value, "basic") for value in values])
        for name, values in criteria.filters
    ]
    if criteria.since or criteria.until or criteria.dated:
        filters.append(period_query(schema, criteria.since, criteria.until))
    clauses = [(Occur.Must, _word_query(schema, word)) for word in words]
    clauses += [(Occur.Must, query) for query in filters]
    clauses = clauses or [(Occur.Must, Query.all_query())]
    if criteria.top_level:
        clauses.append((Occur.MustNot, Query.exists_query("collection")))
    return Query.boolean_query(clauses)
