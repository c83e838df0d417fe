"""Where a closed passage falls in each rendition of its interview."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from kb.model.description import Description
from kb.model.folding import fold
from kb.model.rdf import DCTERMS, VV
from kb.model.values.file_names import file_key
from kb.model.values.model import Contents, Extent, FileName, Number, Passage, Segment
from kb.model.values.passages import ENDLESS

Span = tuple[int, int]
"""Seconds from the start of a file."""

_SLACK_SECONDS, _LONGEST_RECORDING = 2, 6 * 3600
_LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}(?:-[A-Za-z]{2,4})?$")


def segments_of(record: Description) -> Iterator[tuple[Segment, ...]]:
    for _, value in record.read_as("contents", "timed"):
        if isinstance(value, Contents):
            yield value.segments


def spanned(segments: tuple[Segment, ...]) -> Iterator[tuple[Segment, Span]]:
    """Each segment that has a time, with all the seconds that it may cover."""
    for segment, following in zip(segments, (*segments[1:], None), strict=False):
        if segment.start is None:
            continue
        start, end = segment.start, segment.end
        if end is None and following:
            end = following.start
        if end is None or end < start:
            # With no usable end it may run anywhere; if its times are swapped, from the lower.
            start, end = min(start, start if segment.end is None else segment.end), ENDLESS
        yield segment, (start, end)


def _contents(record: Description) -> list[Segment]:
    return [segment for segments in segments_of(record) for segment in segments]


def _stated_length(record: Description) -> int | None:
    lengths = [extent.seconds for extent in record.get(DCTERMS.extent, Extent)]
    lengths += [number.number for number in record.get(VV.durationSeconds, Number)]
    return next(filter(None, lengths), None)


def may_be_hours(passage: Passage, record: Description) -> bool:
    """Whether 00:10 to 00:20 fits the recording as hours and minutes too."""
    if not passage.short_times or passage.start is None or not passage.end:
        return False
    length = _stated_length(record) or _LONGEST_RECORDING
    return 60 * passage.start < length and 60 * passage.end <= 2 * length


def stem_of(name: str) -> str:
    """The same for a recording and for its subtitles in any language."""
    return file_key(_LANGUAGE_TAG.sub("", PurePosixPath(name).stem if "." in name else name))


def are_numbered_apart(one: str, other: str) -> bool:
    return one != other and re.sub(r"\d+", "", one) == re.sub(r"\d+", "", other)


def _starts(record: Description) -> dict[str, list[int]]:
    starts: dict[str, list[int]] = {}
    for segment in _contents(record):
        if segment.title and segment.start is not None:
            starts.setdefault(fold(segment.title), []).append(segment.start)
    return starts


def is_sole(record: Description, others: Iterable[Description]) -> bool:
    """Whether it is the one file of its kind in its interview."""
    numbered = [other for other in others if other.get(DCTERMS.identifier, FileName)]
    files = (
        other.keys(DCTERMS.identifier) for other in numbered if other.profile is record.profile
    )
    return sum(map(len, files)) <= 1


def _agree(one: Description, other: Description, group: list[Description]) -> bool:
    ours, theirs = _starts(one), _starts(other)
    shared = ours.keys() & theirs.keys()
    alone = is_sole(one, group) and is_sole(other, group)
    # Any two files may open with a greeting.
    if any(max(ours[title]) > _SLACK_SECONDS for title in shared) or (shared and alone):
        return all(
            any(abs(a - b) <= _SLACK_SECONDS for a in ours[title] for b in theirs[title])
            for title in shared
        )
    length, other_length = _stated_length(one), _stated_length(other)
    return alone and bool(length and other_length and abs(length - other_length) <= _SLACK_SECONDS)


def _is_another_part(one: Description, other: Description) -> bool:
    """V-1 beside V-2, with contents that show it to be no copy."""
    ours, theirs = _starts(one), _starts(other)
    return (
        one.profile is other.profile
        and bool(ours and theirs and one.get(DCTERMS.identifier, FileName))
        and all(max(ours[title]) <= _SLACK_SECONDS for title in ours.keys() & theirs.keys())
        and any(max(starts) > _SLACK_SECONDS for starts in (*ours.values(), *theirs.values()))
    )


def pages_overlap(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return min(one) <= max(other) and min(other) <= max(one)


def _by_pages(
    pages: tuple[int, int], record: Description, group: list[Description]
) -> list[Span] | None:
    """The times of the entries on those pages, where every entry has both pages and times."""
    listed = [s.pages for one in group for s in _contents(one) if s.pages and s.start is not None]
    contents = _contents(record)
    if not (contents and all(segment.pages and segment.start is not None for segment in contents)):
        return None
    if not all(any(pages_overlap((page, page), entry) for entry in listed) for page in pages):
        return None
    return [
        span
        for segments in segments_of(record)
        for segment, span in spanned(segments)
        if segment.pages and pages_overlap(pages, segment.pages)
    ]


def _in_own_file(
    passage: Passage, named: Description, group: list[Description]
) -> list[Span] | None:
    if passage.start is None or passage.end is None:
        return _by_pages(passage.pages, named, group) if passage.pages else None
    hours = [(60 * passage.start, 60 * passage.end)] * may_be_hours(passage, named)
    return [(passage.start, passage.end), *hours]


def locate(
    passage: Passage, named: Description | None, record: Description, group: list[Description]
) -> list[Span] | None:
    """Where a passage of the item `named` falls in `record`; None where that is not known.

    `named` is None for a file that is not loaded, and `group` is all the interview's records.
    """
    if (
        passage.start is None
        and passage.pages
        and (own := _by_pages(passage.pages, record, group)) is not None
    ):
        return own
    if named is None:
        return None
    if not named.profile.is_a(VV.Item):
        return _in_own_file(passage, record, group) if is_sole(record, group) else None
    if named.key == record.key or _agree(named, record, group):
        return _in_own_file(passage, named, group)
    return [] if _is_another_part(named, record) else None


def runs_on(record: Description) -> bool:
    """Whether its contents never start again from zero, as they would for each file."""
    starts = [segment.start for segment in _contents(record) if segment.start is not None]
    return starts == sorted(starts)
