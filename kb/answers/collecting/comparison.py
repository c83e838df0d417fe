"""Files beside the records that describe them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kb.answers.collecting.formats import MEDIUM, formats_in
from kb.answers.collecting.naming import Names, name_key, names_of
from kb.answers.collecting.rules import MediaFile, file_fault, severity_of
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Standard
from kb.model.schema.schema import standard_data
from kb.model.values.measures import clock, size_fits
from kb.model.values.model import Extent, Number, Remark, Value

_SIZES = {
    "text": VV.textFileSize,
    "audio": VV.audioFileSize,
    "video": VV.videoFileSize,
    "image": VV.imageFileSize,
}
_DURATIONS = {"audio": VV.audioDuration, "video": VV.videoDuration}
_SECONDS_EITHER_WAY = 2


def _disagreement(
    item: Description, path: str, files: list[MediaFile], found: tuple[str, str, str]
) -> Problem:
    field = item.profile.fields[path]
    message = worded(
        "The record {number} gives {field} as {required}, but the files have {value}.",
        number=item.number,
        field=field.name,
        required=found[2],
        value=found[1],
    )
    remedy, clause = (
        worded("Correct the record, or find the right file."),
        item.profile.cite(field.clause),
    )
    return file_fault(
        files[0].name, "warning", f"{found[0]}-differs", message, remedy, clause, found
    )


def _stated(item: Description, medium: str, is_main: bool) -> Iterator[tuple[str, str, str, int]]:
    """(fact, field, text, seconds) for each measure that the record gives for a medium."""
    for size in item.get(_SIZES.get(medium, ""), Number):
        yield "size", _SIZES[medium], size.text, 0
    for length in item.get(_DURATIONS.get(medium, ""), Number):
        yield "duration", _DURATIONS[medium], length.text, length.number
    for extent in item.get(DCTERMS.extent, Extent) if is_main else ():
        yield from [("size", DCTERMS.extent, extent.text, 0)] * (extent.size is not None)
        yield from [("duration", DCTERMS.extent, extent.text, extent.seconds or 0)] * (
            extent.seconds is not None
        )


def _compare(item: Description, files: list[MediaFile], whole: bool) -> Iterator[Problem]:
    """A copy in another format, or subtitles beside a video, are not what the record measures."""
    stated = [name for value in item.get(DCTERMS.format, Value) for name in formats_in(value.text)]
    media = list(dict.fromkeys(file.medium for file in files))
    described = [medium for medium in media if medium in map(MEDIUM.get, stated)]
    for medium in media:
        own = [file for file in files if file.medium == medium]
        fitting = [file for file in own if file.format in stated]
        if stated and not fitting and (medium in described or not described):
            yield _disagreement(
                item,
                DCTERMS.format,
                own,
                ("format", " / ".join(dict.fromkeys(f.format for f in own)), " / ".join(stated)),
            )
        measured = fitting or own
        size, lengths = (
            sum(file.size for file in measured),
            [f.facts["seconds"] for f in measured if "seconds" in f.facts],
        )
        for fact, path, text, seconds in (
            _stated(item, medium, medium == (described or media)[0]) if whole else ()
        ):
            # A length in whole minutes has been rounded to them.
            margin = 60 if seconds % 60 == 0 else _SECONDS_EITHER_WAY
            if fact == "size" and not size_fits(text, size):
                yield _disagreement(item, path, measured, (fact, f"{size} B", text))
            elif fact == "duration" and lengths and abs(sum(lengths) - seconds) > margin:
                yield _disagreement(
                    item, path, measured, (fact, clock(round(sum(lengths))), clock(seconds))
                )


def compare(
    files: Sequence[MediaFile], records: Sequence[Description], standard: Standard
) -> Iterator[Problem]:
    names, naming = Names(records), standard_data(standard.id, "media")["naming"]
    clause = f"{standard.citation}, {naming['clause']}"
    held: dict[Description, dict[str, list[MediaFile]]] = defaultdict(lambda: defaultdict(list))
    for file in files:
        key, items = names.find(file.stem)
        for item in items:
            held[item][key].append(file)
        if not items and not names.is_listed(file.stem):
            yield file_fault(file.name, severity_of(naming), *NO_RECORD[1:], clause)
    for item in (r for r in records if r.profile.is_a(VV.Item) and not r.profile.is_a(VV.Artefact)):
        missing = [name for name in names_of(item) if name_key(name) not in held[item]]
        for name in missing:
            message, remedy = (
                worded("No file is named after this record."),
                worded("Add the file, or correct its name."),
            )
            yield file_fault(
                item.record.file,
                "warning",
                "no-file",
                message,
                remedy,
                clause,
                ("identifier", name, ""),
            )
        if own := [file for named in held[item].values() for file in named]:
            yield from _compare(item, own, whole=not missing)


NO_RECORD = Remark(
    "warning",
    "no-record",
    worded("No record has the identifier that this file is named after."),
    worded("Catalogue it, or correct its name."),
)
