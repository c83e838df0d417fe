"""What closed passages hide, in every rendition of their interview."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from kb.description import Description, Key
from kb.folding import fold
from kb.joins.structure import Structure
from kb.rdf import DCTERMS
from kb.values.file_names import file_key
from kb.values.model import Contents, Passage, Passages, Segment

_ENDLESS = 10**9


@dataclass
class Blackout:
    """The passages in force in one interview."""

    passages: list[Passage] = field(default_factory=list)
    words: set[str] = field(default_factory=set)
    """The folded titles of what is hidden. Any text that repeats one is hidden too."""
    pages: list[tuple[int, int]] = field(default_factory=list)

    def overlapping(self, segments: tuple[Segment, ...]) -> Iterator[Segment]:
        for segment, following in zip(segments, (*segments[1:], None), strict=False):
            if segment.start is None:
                continue
            start, end = segment.start, segment.end
            if end is None and following:
                end = following.start
            if end is None or end < start:
                # With no usable end it may run anywhere; if its times are swapped, from the lower.
                start, end = min(start, start if segment.end is None else segment.end), _ENDLESS
            # A cue can start within the last second of a passage.
            start -= not segment.title
            if any(_overlap(start, end, passage) for passage in self.passages):
                yield segment

    def visible(self, segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        hidden = set(self.overlapping(segments))
        return tuple(
            segment
            for segment in segments
            if segment not in hidden
            and not self.repeats(segment.title + segment.text)
            and (segment.start is not None or self._clear_by_pages(segment))
        )

    def _clear_by_pages(self, segment: Segment) -> bool:
        """A segment without times is shown only if its pages prove it to lie elsewhere."""
        if segment.pages is None or not self.pages:
            return False
        first, last = sorted(segment.pages)
        return not any(first <= max(pages) and min(pages) <= last for pages in self.pages)

    def repeats(self, text: str) -> bool:
        folded = fold(text)
        return any(word in folded for word in self.words)


def _overlap(start: int, end: int, passage: Passage) -> bool:
    # Lists are often typed end to start (0:00-10:00, 10:00-20:00), so touching is not overlap.
    if start == end or passage.start == passage.end:
        return start <= passage.end and passage.start <= end
    return start < passage.end and passage.start < end


class Blackouts:
    def __init__(
        self, descriptions: Iterable[Description], structures: Iterable[Structure], today: date
    ) -> None:
        self._structures = list(dict.fromkeys(structures))
        self._by_interview: dict[Key, Blackout] = defaultdict(Blackout)
        descriptions = list(descriptions)
        stated = [
            (description.key, passage)
            for description in descriptions
            for _, value in description.read_as("passages")
            if isinstance(value, Passages)
            for passage in value.passages
        ]
        self.turning_days = {passage.opens for _, passage in stated} - {date.max}
        stated = [(key, passage) for key, passage in stated if passage.opens > today]
        if stated:
            self._gather(descriptions, stated)

    def _gather(self, descriptions: list[Description], stated: list[tuple[Key, Passage]]) -> None:
        by_file = {name: d.key for d in descriptions for name in d.keys(DCTERMS.identifier)}
        for key, passage in stated:
            for interview in self._interviews(key) | self._interviews(
                by_file.get(passage.file_name, key)
            ):
                blackout = self._by_interview[interview]
                blackout.passages.append(passage)
                if passage.content and file_key(passage.content) not in by_file:
                    blackout.words.add(fold(passage.content))
        for description in descriptions:
            for interview in self._interviews(description.key) & self._by_interview.keys():
                blackout = self._by_interview[interview]
                for _, contents in description.read_as("contents", "timed"):
                    segments = contents.segments if isinstance(contents, Contents) else ()
                    for segment in blackout.overlapping(segments):
                        blackout.words |= {fold(segment.title)} - {""}
                        blackout.pages += [segment.pages] if segment.pages else []

    def _interviews(self, key: Key) -> set[Key]:
        """The record itself, and every interview that it may belong to."""
        key = self._structures[0].items_of_files.get(key, key)
        found = {key}
        for structure in self._structures:
            if attachment := structure.attachments.get(key):
                found.update(attachment.interviews, attachment.possible_interviews)
        return found

    def over(self, key: Key) -> Blackout | None:
        if not self._by_interview:
            return None
        found = [self._by_interview[k] for k in self._interviews(key) if k in self._by_interview]
        if not found:
            return None
        return Blackout(
            list(dict.fromkeys(passage for blackout in found for passage in blackout.passages)),
            {word for blackout in found for word in blackout.words},
            [pages for blackout in found for pages in blackout.pages],
        )
