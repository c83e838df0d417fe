"""What is asked of an index, and its translation into a tantivy query."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import groupby

from tantivy import FieldType, Occur, Query, Schema

from kb.model.errors import QueryError
from kb.storage.search.tokens import BREAK, HANGUL, readings, tokens

LONGEST_TEXT, MOST_WORDS = 300, 24
_NAME_BONUS, _EXACT_BONUS, _READING_WEIGHT = 1000.0, 1000.0, 0.5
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


def _any(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Should, query) for query in queries])


def _all(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Must, query) for query in queries])


def phrase_query(schema: Schema, field: str, phrase: Phrase) -> Query:
    if len(phrase) == 1:
        return Query.term_query(schema, field, phrase[0], "freq")
    return Query.phrase_query(schema, field, list(phrase))


def _word_query(schema: Schema, word: Word) -> Query:
    found = [phrase_query(schema, field, word.phrase) for field in ("names", "text")]
    # Hangul finds Hanja and Hanja finds Hangul, but 李四 must not find 李思 by their one sound.
    across = [phrase_query(schema, "hangul", reading) for reading in word.readings]
    if len(word.phrase) > 1 and HANGUL.match(word.phrase[0]):
        across.append(phrase_query(schema, "reading", word.phrase))
    return _any(found + [Query.boost_query(query, _READING_WEIGHT) for query in across])


def _bonuses(schema: Schema, words: list[Word]) -> list[Query]:
    in_names = _all([phrase_query(schema, "names", word.phrase) for word in words])
    whole = "".join(token for word in words for token in word.phrase)
    spellings = [whole, *("".join(reading) for reading in words[0].readings if len(words) == 1)]
    exact = _any([Query.term_query(schema, "exact", spelling, "basic") for spelling in spellings])
    return [
        Query.const_score_query(in_names, _NAME_BONUS),
        Query.const_score_query(exact, _EXACT_BONUS),
    ]


def to_query(schema: Schema, criteria: Criteria, ranked: bool = False) -> Query:
    words = criteria.words
    if criteria.text.strip() and not words:
        return Query.empty_query()
    filters = [
        _any([Query.term_query(schema, name, value, "basic") for value in values])
        for name, values in criteria.filters
    ]
    if criteria.since or criteria.dated:
        lowest = _number(criteria.since or date.min)
        filters.append(Query.range_query(schema, "latest", FieldType.Integer, lowest, 99991231))
    if criteria.until:
        filters.append(
            Query.range_query(schema, "earliest", FieldType.Integer, 0, _number(criteria.until))
        )
    clauses = [(Occur.Must, _word_query(schema, word)) for word in words]
    clauses += [(Occur.Must, Query.const_score_query(query, 0)) for query in filters]
    clauses = clauses or [(Occur.Must, Query.all_query())]
    if criteria.top_level:
        clauses.append((Occur.MustNot, Query.exists_query("collection")))
    if ranked and words:
        clauses += [(Occur.Should, bonus) for bonus in _bonuses(schema, words)]
    return Query.boolean_query(clauses)


def name_query(schema: Schema, criteria: Criteria) -> Query:
    if not (words := criteria.words):
        return Query.empty_query()
    loose = [phrase_query(schema, "names", (token,)) for word in words for token in word.phrase]
    sounds = [phrase_query(schema, "names", reading) for word in words for reading in word.readings]
    sounds += [
        phrase_query(schema, "reading", w.phrase)
        for w in words
        if HANGUL.match(w.phrase[0]) and len(w.phrase) > 1
    ]
    named = _any(
        [
            *loose,
            *(Query.const_score_query(q, _NAME_BONUS / 2) for q in sounds),
            *_bonuses(schema, words),
        ]
    )
    return _all([named, Query.const_score_query(to_query(schema, replace(criteria, text="")), 0)])


def _number(day: date) -> int:
    return day.year * 10000 + day.month * 100 + day.day
