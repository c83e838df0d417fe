"""A citation of a record, or of a moment in it: as a sentence, in RIS and in CSL-JSON."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from kb.answers.browse.views import OpenView
from kb.model.kinds import briefly
from kb.model.messages import translated, worded
from kb.model.order import typed_place
from kb.model.rdf import DCTERMS, RDF, RDFS, VV, is_literal, lexical
from kb.model.scripts import joined_names
from kb.model.values.measures import clock

_TYPES = {
    VV.Photograph: ("graphic", "ART"),
    VV.VideoRecording: ("motion_picture", "VIDEO"),
    VV.AudioRecording: ("song", "SOUND"),
    VV.Item: ("manuscript", "MANSCPT"),
}


@dataclass(frozen=True)
class Citation:
    title: str
    authors: list[str]
    interviewers: list[str]
    days: list[list[int]]
    """One date, or the two ends of a period, as far as each is known."""
    collection: str
    archive: str
    identifier: str
    moment: str
    address: str
    types: tuple[str, str]
    """In CSL and in RIS."""

    def _dates(self, between: str) -> list[str]:
        return [between.join(f"{part:02}" for part in day) for day in self.days]

    def as_text(self, language: str) -> str:
        by = worded("Interview by {names}", names=joined_names(self.interviewers))
        parts = (
            joined_names(self.authors),
            f"“{self.title}”",
            translated(by, language) * bool(self.interviewers),
            "/".join(self._dates("-")),
            ", ".join(filter(None, (self.collection, self.identifier))),
            self.archive,
            self.moment,
        )
        return (
            "".join(f"{' '.join(part.split()).removesuffix('.')}. " for part in parts if part)
            + self.address
        )

    def as_ris(self) -> str:
        tags = [
            ("TY", self.types[1]),
            ("TI", self.title),
            *(("AU", name) for name in self.authors),
            *(("A2", name) for name in self.interviewers),
            *(("PY", str(day[0])) for day in self.days[:1]),
            *(("DA", day) for day in self._dates("/")[:1]),
            *zip(
                ("T3", "DB", "AN", "SP", "UR"),
                (self.collection, self.archive, self.identifier, self.moment, self.address),
                strict=True,
            ),
        ]
        # A line break in a title would start a tag.
        return (
            "".join(f"{tag}  - {' '.join(text.split())}\r\n" for tag, text in tags if text)
            + "ER  - \r\n"
        )

    def as_csl(self) -> list[dict[str, Any]]:
        said = {
            "id": self.address,
            "type": self.types[0],
            "title": self.title,
            # Which part of a name is the family's is not known.
            "author": [{"literal": name} for name in self.authors],
            "interviewer": [{"literal": name} for name in self.interviewers],
            "issued": self.days and {"date-parts": self.days},
            "archive": self.archive,
            "archive_collection": self.collection,
            "archive_location": self.identifier,
            "section": self.moment,
            "URL": self.address,
        }
        return [{name: value for name, value in said.items() if value}]


def citation_of(
    view: OpenView, iri: str, archive: str, second: int | None = None, file: str = ""
) -> Citation:
    graph = view.statements.about([iri])
    by = (
        VV.narrator,
        DCTERMS.creator,
        VV.photographer,
        VV.interviewer,
        VV.collection,
        DCTERMS.isPartOf,
    )
    named = view.named(term for p in by for term in graph.objects(iri, p) if not is_literal(term))

    def names(*predicates: str) -> list[str]:
        """By the first of them that it has."""
        predicate = next((p for p in predicates if graph.value(iri, p)), predicates[0])
        terms = sorted(
            graph.objects(iri, predicate),
            key=typed_place(graph.objects(iri, VV.valueOrder), predicate),
        )
        return [lexical(term) if is_literal(term) else named[term].label() for term in terms]

    types = graph.objects(iri, RDF.type)
    kinds = next((found for name, found in _TYPES.items() if name in types), ("collection", "GEN"))
    where = {"t": second} | ({"file": file} if file else {}) if second is not None else {}
    return Citation(
        graph.text(iri, RDFS.label),
        names(VV.narrator, DCTERMS.creator, VV.photographer),
        names(VV.interviewer),
        [
            list(map(int, day.split("-")))
            for day in briefly(graph.text(iri, VV.earliest), graph.text(iri, VV.latest))
        ],
        next(iter(names(VV.collection, DCTERMS.isPartOf)), ""),
        archive,
        graph.text(iri, VV.referenceCode) or graph.text(iri, DCTERMS.identifier),
        "" if second is None else clock(second),
        iri + f"?{urlencode(where)}" * bool(where),
        ("interview", kinds[1])
        if graph.value(iri, VV.narrator) and VV.Photograph not in types
        else kinds,
    )
