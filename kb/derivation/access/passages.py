"""What closed passages hide, in every rendition of their interview."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from kb.derivation.access import timelines
from kb.derivation.access.timelines import Span
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.signs import code_topic
from kb.derivation.ties import Ties
from kb.model.description import Description, Key
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.values.file_names import file_key, read_file_name
from kb.model.values.model import Passage, Passages, Segment


@dataclass
class Blackout:
    """The passages in force over one record."""

    passages: list[Passage] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    unplaced: list[Passage] = field(default_factory=list)
    """Those whose place in this record is not known, and which so hide all that has a time."""
    words: set[str] = field(default_factory=set)
    """The folded titles of what is hidden. Any text that repeats one is hidden too."""
    pages: list[tuple[int, int]] = field(default_factory=list)

    def overlapping(self, segments: tuple[Segment, ...]) -> Iterator[Segment]:
        for segment, (start, end) in timelines.spanned(segments):
            # A cue can start within the last second of a passage.
            if any(_overlap((start - (not segment.title), end), span) for span in self.spans):
                yield segment
        closed = [passage.pages for passage in self.passages if passage.pages]
        for segment in segments if closed else ():
            if segment.pages and any(timelines.pages_overlap(segment.pages, p) for p in closed):
                yield segment

    def visible(self, segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        hidden = set(self.overlapping(segments))
        return tuple(
            segment
            for segment in segments
            if segment not in hidden
            and not self.repeats(segment.title + segment.text)
            and (self._clear_by_pages(segment) if segment.start is None else not self.unplaced)
        )

    def _clear_by_pages(self, segment: Segment) -> bool:
        """A segment without times is shown only if its pages prove it to lie elsewhere."""
        if segment.pages is None or not self.pages:
            return False
        return not any(timelines.pages_overlap(segment.pages, pages) for pages in self.pages)

    def repeats(self, text: str) -> bool:
        folded = fold(text)
        return any(word in folded for word in self.words)


def _overlap(one: Span, other: Span) -> bool:
    # Lists are often typed end to start (0:00-10:00, 10:00-20:00), so touching is not overlap.
    if one[0] == one[1] or other[0] == other[1]:
        return one[0] <= other[1] and other[0] <= one[1]
    return one[0] < other[1] and other[0] < one[1]


class _Closure(NamedTuple):
    passage: Passage
    named: Description | None
    """The record whose clock its times are on; None if it names a file that is not loaded."""
    file: str
    """Which of that record's files, where it says."""
    group: set[Key]
    presumed: Description | None = None
    """The one record in which the times count though `named` is None."""


class Blackouts:
    """`descriptions` are the records, and then the skipped rows."""

    def __init__(
        self, descriptions: Iterable[Description], renditions: Renditions, ties: Ties, today: date
    ) -> None:
        descriptions = list(descriptions)
        stated = [
            (description, passage)
            for description in descriptions
            for value in description.get(VV.closedPassages, Passages)
            for passage in value.passages
        ]
        for owner, passage in stated:
            ties.turns_on(owner.key, passage.opens)
        self.by_record: dict[Key, Blackout] = {}
        self._renditions, self._ties = renditions, ties
        if stated := [(owner, passage) for owner, passage in stated if passage.opens > today]:
            self._records = {description.key: description for description in reversed(descriptions)}
            self._by_file: dict[str, list[Description]] = defaultdict(list)
            for record in self._records.values():
                for name in record.keys(DCTERMS.identifier):
                    self._by_file[file_key(name)].append(record)
            self._gather([self._closure(owner, passage) for owner, passage in stated])

    def over(self, key: Key) -> Blackout | None:
        return self.by_record.get(key)

    def _file_stems(self, item: Key) -> dict[Key, str]:
        return {
            file: timelines.stem_of(self._records[file].first_key(VV.fileName))
            for file in self._renditions.files.get(item, ())
        }

    def _closure(self, owner: Description, passage: Passage) -> _Closure:
        owner, name = self._records[owner.key], passage.file_name
        group, stem = self._renditions.of(owner.key, owner.key), timelines.stem_of(name)
        for code in filter(None, (name, stem, passage.content)):
            self._ties.heed(owner.key, code_topic(code))
        found = self._by_file.get(name) or self._by_file.get(stem, [])
        # A bare number, such as the 1 of "1, 00:10:00, …", is no identifier from elsewhere.
        found = [r for r in found if r.key in group] or ([] if name.isdigit() else found)
        attached = [self._records[k] for k in sorted(group) if stem in self._file_stems(k).values()]
        if named := next(iter(attached or found), None):
            self._ties.file(owner.key, named.key)
            return _Closure(passage, named, stem, group | self._renditions.of(named.key, owner.key))
        endings = [own.rsplit("-", 2)[1:] for own in owner.keys(DCTERMS.identifier)]
        if not read_file_name(name, "").parts or name.rsplit("-", 2)[1:] in endings:
            return _Closure(passage, owner, "", group)
        # Its number may be mistyped. If it is not, its words are not in the row's own file at all.
        same_kind = name.rsplit("-", 2)[1:2] in [ending[:1] for ending in endings]
        return _Closure(passage, None, "", group, owner if same_kind else None)

    def _gather(self, closures: list[_Closure]) -> None:
        over: dict[Key, list[_Closure]] = defaultdict(list)
        for closure in closures:
            for key in closure.group:
                over[key].append(closure)
        for key, found in over.items():
            self._place(self._records[key], found)
        titles: dict[Key, set[str]] = defaultdict(set)
        pages: dict[Key, list[tuple[int, int]]] = defaultdict(list)
        for key, blackout in self.by_record.items():
            for segments in timelines.segments_of(self._records[key]):
                for segment in blackout.overlapping(segments):
                    titles[key] |= {fold(segment.title)} - {""}
                    pages[key] += [segment.pages] if segment.pages else []
        for closure in closures:
            passage, keys = closure.passage, self._renditions.with_files(closure.group)
            words = {title for key in keys for title in titles[key]}
            is_file = closure.file and file_key(passage.content) == passage.file_name
            if passage.content and not is_file and file_key(passage.content) not in self._by_file:
                words.add(fold(passage.content))
            closed = [found for key in keys for found in pages[key]]
            for key in keys:
                self.by_record[key].words |= words
                self.by_record[key].pages += closed + ([passage.pages] if passage.pages else [])

    def _place(self, record: Description, closures: list[_Closure]) -> None:
        closures = [c._replace(named=record) if c.presumed is record else c for c in closures]
        placed = [
            (c, timelines.locate(c.passage, c.named, record, [self._records[k] for k in c.group]))
            for c in closures
        ]
        # As many passages of its own as another rendition has are taken to be the same ones.
        own = sum(bool(c.named and c.named.key == record.key) for c in closures)
        foreign = Counter(c.named and c.named.profile for c, spans in placed if spans is None)
        if own >= max(foreign.values(), default=0):
            placed = [
                (c, [] if spans is None and not (c.named and c.named.key == record.key) else spans)
                for c, spans in placed
            ]
        stems = self._file_stems(record.key)
        for key, stem in ((record.key, ""), *stems.items()):
            blackout = self.by_record[key] = Blackout(
                list(dict.fromkeys(c.passage for c in closures))
            )
            for closure, spans in placed:
                if closure.file and closure.named and closure.named.key == record.key:
                    spans = _in_file(closure.file, stem, set(stems.values()), record, spans)
                if spans is None:
                    blackout.unplaced.append(closure.passage)
                else:
                    blackout.spans += spans


def _in_file(
    named: str, file: str, files: set[str], record: Description, spans: list[Span] | None
) -> list[Span] | None:
    """Of an item with several files, times count in the one named. `file` is empty for its contents."""
    names = files | set(map(file_key, record.keys(DCTERMS.identifier)))
    parts = {name for name in names if timelines.are_numbered_apart(name, named)}
    if not parts or file == named:
        return spans
    if file:
        return [] if file in parts else None
    is_later = any(part < named for part in parts)
    return None if is_later and timelines.runs_on(record) else spans
