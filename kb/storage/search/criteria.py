"""What is asked of an index, and its translation into a tantivy query."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from tantivy import Occur, Query, Schema

from kb.storage.search.periods import period_query
from kb.storage.search.tokens import pairs_of
from kb.storage.search.words import Asked, Phrase, Word, read_search

_MOST_STEPS = 8
_TEXTS = ("names", "about", "text")
_YEAR = re.compile("[12][0-9]{3}")


class Sort(StrEnum):
    LABEL = "label"
    LABEL_DESC = "-label"
    DATE = "date"
    DATE_DESC = "-date"
    IDENTIFIER = "identifier"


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
        return read_search(self.text).words


class Tier(NamedTuple):
    """Hits that rank alike, but for a field of their own.

    Tantivy's own scores count deleted entries, so closed text would sway them.
    """

    query: Query
    order_by: str


def _any(queries: list[Query]) -> Query:
    if len(queries) == 1:
        return queries[0]
    return Query.boolean_query([(Occur.Should, query) for query in queries])


def _all(queries: list[Query]) -> Query:
    return Query.boolean_query([(Occur.Must, query) for query in queries])


def phrase_query(schema: Schema, field: str, phrase: Phrase) -> Query:
    terms = pairs_of(phrase) or phrase
    if len(terms) == 1:
        return Query.term_query(schema, field, terms[0], "basic")
    return Query.phrase_query(schema, field, list(terms))


def starting_with(schema: Schema, field: str, start: str) -> Query:
    # A regular expression would take half a millisecond to compile.
    return Query.fuzzy_term_query(schema, field, start, distance=0, prefix=True)


def _across_scripts(schema: Schema, word: Word, names: str) -> list[Query]:
    """Hangul finds Hanja and Hanja finds Hangul, but 李四 must not find 李思 by their one sound."""
    across = [phrase_query(schema, names, reading) for reading in word.readings]
    if word.finds_by_sound:
        across.append(phrase_query(schema, "reading", word.phrase))
    return across


def _within(schema: Schema, word: Word, *fields: str) -> list[Query]:
    return [phrase_query(schema, field, word.phrase) for field in fields]


def _with_pairs(schema: Schema, field: str, phrase: Phrase) -> Query:
    return _all([Query.term_query(schema, field, pair, "basic") for pair in pairs_of(phrase)])


def _typed_query(schema: Schema, word: Word) -> Query:
    typed = _within(schema, word, *_TEXTS)
    if len(word.korean) > 2:
        # Positions are slow to read, and are not needed where a word starts with this one.
        starts = starting_with(schema, "korean", word.korean)
        others = (_with_pairs(schema, f, word.phrase).and_must_not_match(starts) for f in _TEXTS)
        typed = [starts, *(_all([*both]) for both in zip(others, typed, strict=True))]
    return _any(typed + _across_scripts(schema, word, "hangul"))


def proofs_of(schema: Schema, words: Sequence[Word]) -> Iterator[Query]:
    """One of them has a match if some entry has all the words as typed. The quicker comes first."""
    if all(word.korean for word in words):
        yield _all([Query.term_query(schema, "korean", word.korean, "basic") for word in words])
    yield _all([_typed_query(schema, word) for word in words])


def _word_query(schema: Schema, word: Word) -> Query:
    typed = _typed_query(schema, word)
    return _any([typed, phrase_query(schema, "stems", (word.stem,))]) if word.stem else typed


def exact_query(schema: Schema, words: list[Word]) -> Query:
    whole = "".join(token for word in words for token in word.phrase)
    spellings = [whole, *("".join(reading) for reading in words[0].readings if len(words) == 1)]
    return _any([Query.term_query(schema, "exact", spelling, "basic") for spelling in spellings])


def _each_in(schema: Schema, asked: Asked, *fields: str) -> Query:
    def within(word: Word) -> list[Query]:
        # 1950 is more likely a year than the end of some identifier.
        is_year = len(word.phrase) == 1 and _YEAR.fullmatch(word.phrase[0])
        return _within(
            schema, word, *("figures" if is_year and f == "names" else f for f in fields)
        )

    return _all([_any([q for word in either for q in within(word)]) for either in asked.wanted])


def _name_tiers(schema: Schema, asked: Asked, found: Query) -> list[Tier]:
    exact, in_names = exact_query(schema, asked.words), _each_in(schema, asked, "names")
    return [
        Tier(_all([exact, in_names]), "name_length"),
        Tier(_any([_all([exact, found]), in_names]), "name_length"),
    ]


def search_tiers(schema: Schema, asked: Asked) -> list[Tier]:
    """Together they are all that has the wanted words."""
    found = to_query(schema, Criteria(), asked._replace(unwanted=()))
    first, *tiers = _name_tiers(schema, asked, found)
    tiers += [
        Tier(_each_in(schema, asked, "names", "about"), "text_length"),
        Tier(_each_in(schema, asked, *_TEXTS), "text_length"),
    ]
    # Spaces do not count in Hangul, so 가수 is in 갔다가 수복. It comes after a word that starts so.
    korean = [ws[0].korean for ws in asked.wanted if len(ws) == 1 and len(ws[0].korean) > 1]
    starts = [starting_with(schema, "korean", word) for word in korean]
    whole = [Tier(_all([query, *starts]), order) for query, order in tiers if starts]
    return [first, *whole, *tiers, Tier(found, "text_length")]


def likeness_tiers(schema: Schema, words: list[Word]) -> list[Tier]:
    """Names that have the words, then those that sound like them, then those with most of them."""
    sounds = _any([query for word in words for query in _across_scripts(schema, word, "names")])
    typed = dict.fromkeys(token for word in words for token in word.phrase)
    loose = [(Occur.Should, phrase_query(schema, "names", (token,))) for token in typed]
    steps = [*range(len(loose), 1, -(len(loose) // _MOST_STEPS + 1)), 1]
    looser = [sounds, *(Query.boolean_query(loose, least) for least in steps)]
    each = Asked(tuple((word,) for word in words), ())
    return _name_tiers(schema, each, Query.all_query()) + [
        Tier(query, "name_length") for query in looser
    ]


def to_query(schema: Schema, criteria: Criteria, asked: Asked) -> Query:
    if criteria.text.strip() and not any(asked):
        return Query.empty_query()
    filters = [
        _any([Query.term_query(schema, name, value, "basic") for value in values])
        for name, values in criteria.filters
    ]
    if criteria.since or criteria.until or criteria.dated:
        filters.append(period_query(schema, criteria.since, criteria.until))
    clauses = [(Occur.Must, _any([_word_query(schema, w) for w in ws])) for ws in asked.wanted]
    clauses += [(Occur.Must, query) for query in filters]
    clauses = clauses or [(Occur.Must, Query.all_query())]
    clauses += [(Occur.MustNot, _word_query(schema, word)) for word in asked.unwanted]
    if criteria.top_level:
        clauses.append((Occur.MustNot, Query.exists_query("collection")))
    return Query.boolean_query(clauses)
