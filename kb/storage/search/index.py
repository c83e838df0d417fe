"""Lists, ranked hits, facets and suggestions from one view's index."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import tantivy
from tantivy import Occur, Order, Query

from kb.model.errors import QueryError
from kb.model.values.name_forms import name_key
from kb.storage.search.collation import LONGEST_KEY
from kb.storage.search.criteria import (
    Criteria,
    Sort,
    Tier,
    likeness_tiers,
    phrase_query,
    proofs_of,
    search_tiers,
    starting_with,
    to_query,
)
from kb.storage.search.facets import Counts, commonest
from kb.storage.search.highlights import Highlighter
from kb.storage.search.hits import Hit, Summary, hit_of, summary_of
from kb.storage.search.respelling import as_found
from kb.storage.search.tokens import tokens
from kb.storage.search.words import Asked, Word, read_search

DEEPEST_HIT = 10_000
_SORT_FIELDS = {
    Sort.LABEL: "by_label",
    Sort.LABEL_DESC: "by_label",
    Sort.DATE: "by_date",
    Sort.DATE_DESC: "by_recent",
    Sort.IDENTIFIER: "by_number",
}
_MARKS = {"by_label": "u", "by_number": "i", "by_date": "d", "by_recent": "r"}
"""What a cursor starts with. When a key is made in a new way, a new mark refuses the old cursors."""


@dataclass(frozen=True)
class Page:
    total: int
    things: list[Summary]
    cursors: list[str]
    has_previous: bool
    has_next: bool


class Index:
    def __init__(self, folder: Path, base_iri: str) -> None:
        try:
            self._index = tantivy.Index.open(str(self._lockable(folder)))
            self._index.config_reader("manual")
            self._searcher = self._index.searcher()
        except ValueError as damage:
            raise OSError(str(damage)) from None
        self._schema, self._prefix = self._index.schema, f"{base_iri}id/"
        self.facets = lru_cache(maxsize=256)(self._facets)
        self.count = lru_cache(maxsize=256)(self._count)
        self._asked = lru_cache(maxsize=256)(self._read)

    def _lockable(self, folder: Path) -> Path:
        """Even a reader takes a lock file, so a folder that cannot be written is read through links."""
        try:
            (folder / ".tantivy-meta.lock").touch(0o600)
        except FileNotFoundError:
            raise
        except OSError:
            self._links = tempfile.TemporaryDirectory(prefix="vivavoce-index-")
            for file in (file for file in folder.iterdir() if file.suffix != ".lock"):
                Path(self._links.name, file.name).symlink_to(file.resolve())
            return Path(self._links.name)
        return folder

    def _search(self, query: Query, limit: int, **options: Any) -> tuple[int, list[Any]]:
        result: Any = self._searcher.search(query, max(1, limit), **options)
        return result.count or 0, result.hits[:limit]

    def _read(self, text: str) -> Asked:
        def has_all(words: tuple[Word, ...]) -> bool:
            return any(self._search(query, 0)[0] for query in proofs_of(self._schema, words))

        return as_found(read_search(text), has_all)

    def _query(self, criteria: Criteria) -> Query:
        return to_query(self._schema, criteria, self._asked(criteria.text))

    def words_of(self, text: str) -> list[Word]:
        """As a search of this index would read them."""
        return self._asked(text).words

    def _count(self, criteria: Criteria) -> int:
        return self._search(self._query(criteria), 0)[0]

    def page(
        self,
        criteria: Criteria,
        size: int,
        sort: Sort = Sort.LABEL,
        after: str | None = None,
        before: str | None = None,
        from_end: bool = False,
    ) -> Page:
        """A cursor is a thing's sort key, so it keeps its place whatever is loaded meanwhile."""
        whole = query = self._query(criteria)
        descending = sort is Sort.LABEL_DESC
        for cursor, above in ((after, not descending), (before, descending)):
            if cursor is not None:
                query = query.and_must_match(self._beyond(sort, cursor, above))
        order = Order.Desc if descending != from_end else Order.Asc
        matching, hits = self._search(query, size, order_by_field=_SORT_FIELDS[sort], order=order)
        total = matching if query is whole else self.count(criteria)
        hits, more = hits[:: -1 if from_end else 1], matching > size
        return Page(
            total,
            self._summaries(hits),
            [f"{_MARKS[_SORT_FIELDS[sort]]}{key}" for key, _ in hits],
            has_previous=(more and from_end) or (after is not None and total > matching),
            has_next=(more and not from_end) or (before is not None and total > matching),
        )

    def every_hit(self, criteria: Criteria, sort: Sort | None) -> Iterable[Summary]:
        """In the order of `search`."""
        if sort or not self.words_of(criteria.text):
            return self.every(criteria, sort or Sort.LABEL)
        return self._summaries(self._best(criteria, self.count(criteria)))

    def every(self, criteria: Criteria, sort: Sort = Sort.LABEL) -> Iterator[Summary]:
        page = self.page(criteria, DEEPEST_HIT, sort)
        yield from page.things
        while page.has_next:
            page = self.page(criteria, DEEPEST_HIT, sort, after=page.cursors[-1])
            yield from page.things

    def iris(self, criteria: Criteria) -> list[str]:
        """Of every match, in the order of their names. No entry is read: a sort key ends in the id."""
        query = self._query(criteria)
        size = self._search(query, 0)[0]
        found = self._search(query, size, order_by_field="by_label", order=Order.Asc)[1]
        return [self._prefix + key[-20:] for key, _ in found]

    def _beyond(self, sort: Sort, cursor: str, above: bool) -> Query:
        field = _SORT_FIELDS[sort]
        if not re.fullmatch(f"{_MARKS[field]}[0-9a-f]{{20,{LONGEST_KEY + 24}}}", cursor):
            raise QueryError("This cursor is not from a list with this sort order. Start again.")
        # The binding has no other way to a range of text. The key is hexadecimal, as just checked.
        bounds = f"{cursor[1:]} TO *" if above else f"* TO {cursor[1:]}"
        return self._index.parse_query(f"{field}:{{{bounds}}}", [field])

    def search(
        self, criteria: Criteria, size: int, offset: int = 0, sort: Sort | None = None
    ) -> tuple[int, list[Hit]]:
        return self.count(criteria), self.hits(criteria, size, offset, sort)

    def hits(
        self, criteria: Criteria, size: int, offset: int = 0, sort: Sort | None = None
    ) -> list[Hit]:
        """Best first, unless there is a sort or no text to rank by."""
        if offset + size > DEEPEST_HIT:
            raise QueryError(f"A search shows its first {DEEPEST_HIT:,} hits. Narrow it.")
        words = self.words_of(criteria.text)
        if sort or not words:
            order = Order.Desc if sort is Sort.LABEL_DESC else Order.Asc
            by = _SORT_FIELDS[sort or Sort.LABEL]
            first = self._first(self._query(criteria), size, by, order, offset)
            found = [(0, address) for address in first]
        else:
            found = self._best(criteria, offset + size)[offset:]
        marking = Highlighter(words)
        return [hit_of(self._searcher.doc(at), self._prefix, score, marking) for score, at in found]

    def _first(
        self, query: Query, size: int, by: str, order: Order = Order.Asc, offset: int = 0
    ) -> list[tantivy.DocAddress]:
        options = {"order_by_field": by, "order": order, "offset": offset, "count": False}
        return [address for _, address in self._search(query, size, **options)[1]]

    def _best(self, criteria: Criteria, size: int) -> list[tuple[int, tantivy.DocAddress]]:
        asked = self._asked(criteria.text)
        filters = to_query(self._schema, replace(criteria, text=""), asked._replace(wanted=()))
        return self._ranked(filters, search_tiers(self._schema, asked), size)

    def _ranked(
        self, filters: Query, tiers: list[Tier], size: int
    ) -> list[tuple[int, tantivy.DocAddress]]:
        """The best hits, with their tiers' scores."""
        scores: dict[tuple[int, int], int] = {}
        for number, tier in enumerate(tiers):
            if len(scores) >= size:
                break
            # All of the better tiers are known, so it is cheaper to pass over them than to exclude them.
            for at in self._first(filters.and_must_match(tier.query), size, tier.order_by):
                scores.setdefault((at.segment_ord, at.doc), len(tiers) - number)
        return [(score, tantivy.DocAddress(*at)) for at, score in scores.items()][:size]

    def _summaries(self, hits: Iterable[tuple[Any, tantivy.DocAddress]]) -> list[Summary]:
        return [summary_of(self._searcher.doc(address), self._prefix) for _, address in hits]

    def _facets(self, criteria: Criteria, names: tuple[str, ...], size: int) -> dict[str, Counts]:
        return commonest(self._searcher, self._query(criteria), names, size)

    def named_like(self, criteria: Criteria, size: int) -> list[Summary]:
        """Things whose names have the text, and then those whose names have most of it."""
        if not (words := criteria.words):
            return []
        filters = self._query(replace(criteria, text=""))
        return self._summaries(self._ranked(filters, likeness_tiers(self._schema, words), size))

    def called(self, name: str) -> list[str]:
        """Every thing that has this name or identifier, however loosely, and a few more."""
        asked = [("exact", "".join(tokens(name))), ("alias", name_key(name))]
        found = [(Occur.Should, Query.term_query(self._schema, *pair, "basic")) for pair in asked]
        query = Query.boolean_query(found)
        return [
            thing.iri
            for thing in self._summaries(self._search(query, self._search(query, 0)[0])[1])
        ]

    def digests(self) -> Iterator[tuple[str, int]]:
        """Of each entry, with its id."""
        everything = self._search(Query.all_query(), self._searcher.num_docs)[1]
        for document in (self._searcher.doc(address) for _, address in everything):
            yield document["id"][0], document["digest"][0]

    def suggest(self, text: str, size: int = 8) -> list[Summary]:
        """Things whose names hold the text; its last word may be unfinished."""
        words = Criteria(text).words
        if not words:
            return []
        *finished, last = (word.phrase for word in words)
        unfinished = phrase_query(self._schema, "names", last)
        if last[-1].isascii() and len(last[-1]) > 1:
            prefixed = starting_with(self._schema, "names", last[-1])
            finished, unfinished = [*finished, last[:-1]], prefixed
        queries = [phrase_query(self._schema, "names", phrase) for phrase in finished if phrase]
        query = Query.boolean_query([(Occur.Must, q) for q in (*queries, unfinished)])
        return self._summaries(self._ranked(query, [Tier(Query.all_query(), "name_length")], size))
