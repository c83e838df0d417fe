"""Which planned objects still lack a medium (WH/T 99.1-2023, 7.2.4)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from kb.answers.collecting.findings import Finding
from kb.answers.collecting.formats import MEDIUM, formats_in
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.rdf import CONCEPT, DCTERMS, VV
from kb.model.values.model import Term, Value, When

_MEDIA = {
    VV.textRequirement: "text",
    VV.pictureRequirement: "image",
    VV.audioRequirement: "audio",
    VV.videoRequirement: "video",
}
_REQUIRED, _CONDITIONAL = CONCEPT["need/required"], CONCEPT["need/conditional"]
_NAMING = (DCTERMS.title, DCTERMS.alternative, VV.keyword, DCTERMS.creator, DCTERMS.contributor)


def _folded(record: Description, *paths: str) -> list[str]:
    return [fold(value.text) for path in paths for value in record.get(path, Value)]


def _aspect(entry: Description) -> str:
    """Without the number that a plan gives it."""
    return "".join(_folded(entry, VV.plannedAspect)).lstrip("0123456789.、")


def _records(item: Description, entry: Description, alone: bool) -> bool:
    """The item's own column settles it; else its names do, or else its type if no other object has that."""
    planned = "".join(_folded(entry, VV.plannedObject))
    if stated := _folded(item, VV.plannedObject):
        return planned in stated
    if any(planned in name for name in _folded(item, *_NAMING)):
        return True
    return alone and _aspect(entry) in _folded(item, VV.contentType)


def _media_of(catalogue: Catalogue) -> dict[Description, set[str]]:
    found: dict[Description, set[str]] = {
        item: {
            MEDIUM[name]
            for value in item.get(DCTERMS.format, Value)
            for name in formats_in(value.text)
        }
        for item in catalogue.records.values()
        if VV.plannedObject in item.profile.fields and item.profile.is_a(VV.Item)
    }
    for file, key in catalogue.structure.items_of_files.items():
        found.get(catalogue.records[key], set()).update(
            _folded(catalogue.records[file], VV.mediaKind)
        )
    return found


def plan_findings(catalogue: Catalogue, records: list[Description]) -> Iterator[Finding]:
    entries = [record for record in records if VV.plannedAspect in record.values]
    media = _media_of(catalogue) if entries else {}
    of_element: dict[str, list[Description]] = defaultdict(list)
    for item in media:
        for element in ("", *item.keys(VV.heritageElement)):
            of_element[element].append(item)
    planned = [
        (entry, element) for entry in entries for element in entry.keys(VV.heritageElement) or [""]
    ]
    sharing = Counter((element, _aspect(entry)) for entry, element in planned)
    for entry, element in planned:
        node = catalogue.staff.nodes[entry.key]
        alone = sharing[element, _aspect(entry)] == 1
        held = {
            medium
            for item in of_element[element]
            if _records(item, entry, alone)
            for medium in media[item]
        }
        for path, medium in _MEDIA.items():
            for need in entry.get(path, Term):
                if medium not in held and need.concept in (_REQUIRED, _CONDITIONAL):
                    message = worded(
                        "No item records it as {medium} ({need}).",
                        medium=entry.profile.fields[path].name,
                        need=need.text,
                    )
                    details = {"medium": medium, "required": need.concept == _REQUIRED}
                    yield Finding(
                        "plans",
                        node,
                        entry.own_label,
                        message,
                        entry.profile.cite("7.2.4"),
                        details,
                    )
    reviews = sorted(
        (r for r in records if VV.reviewResult in r.values),
        key=lambda r: [w.latest or date.min for w in r.get(VV.reviewedOn, When)],
    )
    for review in {review.first_key(VV.heritageElement): review for review in reviews}.values():
        if not review.holds(CONCEPT["review/passed"]):
            label = (
                "".join(value.text for value in review.get(VV.heritageElement, Value))
                or review.record.file
            )
            message = worded("The plan's last review ended in {result}.", result=review.own_label)
            yield Finding(
                "plans",
                catalogue.staff.nodes[review.key],
                label,
                message,
                review.profile.cite("7.3.3.3"),
            )
