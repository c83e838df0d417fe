"""A type for each core class."""

from __future__ import annotations

from datetime import date
from typing import Any

import strawberry

from api.graphql.connections import Connection, Order, connection
from api.graphql.media import MediaFile, media_of
from api.graphql.node import Node
from api.graphql.resolvers import (
    TYPES,
    Info,
    link,
    linked,
    links,
    our_language,
    owner,
    resolved,
    terms,
    texts,
    value,
)
from kb.model.kinds import Kind, short_id
from kb.model.rdf import DCTERMS, SKOS, VV, lexical

_PARTS = (Kind.COLLECTION, Kind.RECORD_SET, Kind.INTERVIEW, Kind.ITEM)


def _day(description: str, predicate: str) -> Any:
    return value(description, predicate, parse=date.fromisoformat)


def _whole_number(description: str, predicate: str) -> Any:
    return value(description, predicate, parse=int)


async def _in_order(info: Info, iri: str, owl_class: str, predicate: str) -> list[Any]:
    parts = await linked(info, iri, owl_class, predicate)
    positions = await info.context.values.load_many([(part.iri, VV.position) for part in parts])
    files = await info.context.values.load_many([(part.iri, VV.transcribedIn) for part in parts])
    ranks = zip(files, ([int(lexical(p)) for p in found] for found in positions), strict=True)
    return [part for _, part in sorted(zip(ranks, parts, strict=True), key=lambda pair: pair[0])]


@strawberry.interface(
    description="Something that falls within two days. A year gives its first and last."
)
class Dated:
    earliest: date | None = _day("The first day on which it may fall.", VV.earliest)
    latest: date | None = _day("The last day on which it may fall.", VV.latest)


@strawberry.interface(description="Something that a catalogue describes.")
class Record(Node):
    description: str | None = value(
        "What it is about.", DCTERMS.abstract, DCTERMS.description, VV.history
    )
    subjects: list[Subject] = links(
        "Its keywords and subject headings.", VV.Subject, DCTERMS.subject
    )
    part_of: list[Record] = links("What it is directly part of.", None, DCTERMS.isPartOf)

    @resolved("All that it is part of, from the top down.")
    async def ancestors(self, info: Info) -> list[Record]:
        found: dict[str, Record] = {}
        waiting: list[Record] = [self]
        for below in waiting:
            fresh = [
                w
                for w in await linked(info, below.iri, None, DCTERMS.isPartOf)
                if w.iri not in found
            ]
            found |= {whole.iri: whole for whole in fresh}
            waiting += fresh
        return list(found.values())[::-1]


@strawberry.interface(description="A project, collection or record set.")
class Container(Record):
    children: Connection[Record] = connection(
        "What is directly in it.", *_PARTS, by="parent", order=Order.IDENTIFIER
    )
    interviews: Connection[Interview] = connection(
        "Its interviews.", Kind.INTERVIEW, by="collection"
    )
    items: Connection[Item] = connection("Its items, at any depth.", Kind.ITEM, by="collection")
    persons: Connection[Person] = connection("The people it names.", Kind.PERSON, by="collection")

    @resolved("The address of its IIIF collection.")
    def iiif_collection(self, info: Info) -> str:
        return f"{info.context.address}iiif/{short_id(self.iri)}/collection"


@strawberry.type(description="A programme of collecting.")
class Project(Container, Dated):
    collections: Connection[Collection] = connection(
        "Its collections.", Kind.COLLECTION, by="collection"
    )


@strawberry.type(description="Material that was gathered on one theme or in one place.")
class Collection(Container, Dated):
    project: Project | None = link("The project that it belongs to.", VV.Project, DCTERMS.isPartOf)


@strawberry.type(description="A fonds, series or file.")
class RecordSet(Container):
    reference_code: str | None = value("Its number, joined to those above it.", VV.referenceCode)
    parent: RecordSet | None = link("The level above.", VV.RecordSet, DCTERMS.isPartOf)


@strawberry.interface(description="An interview or an item.")
class Testimony(Record, Dated):
    narrators: list[Person] = links("Who speaks.", VV.Person, VV.narrator)
    interviewers: list[Person] = links("Who asks.", VV.Person, VV.interviewer)
    events: list[Event] = links("The events that it tells of or shows.", VV.Event, VV.event)
    places: list[Place] = links("Where it was made, or what it shows.", VV.Place, VV.place)
    collections: list[Collection] = links(
        "The collections that it is in.", VV.Collection, VV.collection
    )


@strawberry.type(description="The act of interviewing someone. Its recordings are items.")
class Interview(Testimony):
    items: Connection[Item] = connection("What came of it.", Kind.ITEM, by="interview")

    @resolved("Its sittings, in order.")
    async def sessions(self, info: Info) -> list[Session]:
        return await _in_order(info, self.iri, VV.Session, VV.session)


@strawberry.type(description="One sitting of an interview.")
class Session(Node, Dated):
    position: int | None = _whole_number("1 for the first.", VV.position)
    duration_seconds: int | None = _whole_number("How long it lasted.", VV.durationSeconds)
    place: Place | None = link("Where it was held.", VV.Place, VV.place)
    interview: Interview = owner("The interview.", VV.session)


@strawberry.type(description="A recording, transcript, photograph, document or object.")
class Item(Testimony):
    identifier: str | None = value(
        "Its own number in the catalogue.", VV.referenceCode, DCTERMS.identifier
    )
    interview: Interview | None = link("The interview that it came of.", VV.Interview, VV.interview)
    carriers: list[Carrier] = links("The files and tapes that hold it.", VV.Carrier, VV.carrier)
    creators: list[Agent] = links("Who made it.", VV.Agent, DCTERMS.creator)
    depicts: list[Person] = links("Who is seen in it.", VV.Person, VV.depicts)
    heritage_elements: list[HeritageElement] = links(
        "The living heritage that it documents.", VV.HeritageElement, VV.heritageElement
    )
    media_address: str | None = value("Where it can be played or seen.", VV.mediaAddress)
    duration_seconds: int | None = _whole_number("How long it plays.", VV.durationSeconds)
    parts: Connection[Item] = connection(
        "Its parts.", Kind.ITEM, by="parent", order=Order.IDENTIFIER
    )
    versions: list[Item] = links("Versions that were made of it.", VV.Item, DCTERMS.hasVersion)
    version_of: list[Item] = links("What it is a version of.", VV.Item, DCTERMS.isVersionOf)
    formats: list[Item] = links("Other formats that were made of it.", VV.Item, DCTERMS.hasFormat)
    format_of: list[Item] = links("What it is another format of.", VV.Item, DCTERMS.isFormatOf)
    references: list[Item] = links("What it refers to.", VV.Item, DCTERMS.references)
    referenced_by: list[Item] = links("What refers to it.", VV.Item, DCTERMS.isReferencedBy)

    @resolved("Its recordings and pictures that we serve.")
    async def media(self, info: Info) -> list[MediaFile]:
        return await media_of(info, self.iri)

    @resolved("The address of a small picture of it.")
    async def thumbnail(self, info: Info) -> str | None:
        return next(
            (file.thumbnail for file in await media_of(info, self.iri) if file.thumbnail), None
        )

    @resolved("The address of its IIIF manifest, if there is something to show.")
    async def manifest(self, info: Info) -> str | None:
        is_shown = await info.context.has_canvas.load(self.iri)
        return f"{info.context.address}iiif/{short_id(self.iri)}/manifest" if is_shown else None

    @resolved("Its contents, in order.")
    async def segments(self, info: Info) -> list[Segment]:
        return await _in_order(info, self.iri, VV.Segment, VV.segment)


@strawberry.type(description="A stretch of a recording or transcript.")
class Segment(Node):
    position: int | None = _whole_number("Its number in the contents.", VV.position)
    start_second: int | None = _whole_number("Where it starts.", VV.startSecond)
    end_second: int | None = _whole_number("Where it ends.", VV.endSecond)
    first_page: int | None = _whole_number("Its first page in the transcript.", VV.firstPage)
    last_page: int | None = _whole_number("Its last page.", VV.lastPage)
    text: str | None = value("What is said in it.", VV.text)
    timed_in: str | None = value("The recording that its times count in, of several.", VV.timedIn)
    speakers: list[str] = texts("Who speaks in it.", VV.speaker)
    subjects: list[Subject] = links("Its keywords and subjects.", VV.Subject, DCTERMS.subject)
    item: Item = owner("The item that it is in.", VV.segment)


@strawberry.type(description="A file, tape or sheet that holds an item.")
class Carrier(Node):
    file_name: str | None = value("The name of the file.", VV.fileName)
    formats: list[str] = texts("Such as MP4.", DCTERMS.format)
    byte_size: float | None = value("A Float, since an Int ends at 2 GB.", VV.byteSize, parse=float)
    duration_seconds: int | None = _whole_number("How long it plays.", VV.durationSeconds)
    item: Item = owner("The item that it holds.", VV.carrier)


@strawberry.interface(description="A person or an organisation.")
class Agent(Node):
    other_names: list[str] = texts("Other spellings and scripts.", SKOS.altLabel)


@strawberry.type(description="A narrator, interviewer, bearer or anyone else who is named.")
class Person(Agent):
    birth_year: int | None = _whole_number("The year of birth.", VV.birthYear)
    birth_date: date | None = _day(
        "The solar date of birth; by default for staff only.", VV.birthDate
    )
    birth_place: Place | None = link("Where they were born.", VV.Place, VV.birthPlace)
    heritage_elements: list[HeritageElement] = links(
        "What they bear.", VV.HeritageElement, VV.heritageElement
    )
    interviews: Connection[Interview] = connection(
        "Those they took part in.", Kind.INTERVIEW, by="person"
    )
    items: Connection[Item] = connection(
        "Those that name them in any role.", Kind.ITEM, by="person"
    )
    events: Connection[Event] = connection(
        "Those they told of or figure in.", Kind.EVENT, by="person"
    )

    @resolved("Whether they told their story.")
    async def is_narrator(self, info: Info) -> bool:
        return VV.Narrator in (await info.context.named.load(self.iri)).types


@strawberry.type(description="An archive, company or other body.")
class Organization(Agent):
    items: Connection[Item] = connection("Those that name it.", Kind.ITEM, by="organization")


@strawberry.type(description="A historical event that is told of or shown.")
class Event(Node, Dated):
    description: str | None = value("Its background.", VV.background)
    places: list[Place] = links("Where it happened.", VV.Place, VV.place)
    figures: list[Agent] = links("Who figured in it.", VV.Agent, VV.eventFigure)
    narrators: Connection[Person] = connection("Who told of it.", Kind.PERSON, by="event")
    interviews: Connection[Interview] = connection(
        "Those that tell of it.", Kind.INTERVIEW, by="event"
    )
    items: Connection[Item] = connection("Those that tell of it or show it.", Kind.ITEM, by="event")


@strawberry.type(description="A place. Its lists take in the places within it.")
class Place(Node):
    code: str | None = value("Its code in GB/T 2260 or GB/T 2659.", VV.placeCode)
    within: Place | None = link("The next larger place.", VV.Place, VV.within)
    places: Connection[Place] = connection("The next smaller places.", Kind.PLACE, by="parent")
    events: Connection[Event] = connection("What happened here.", Kind.EVENT, by="place")
    interviews: Connection[Interview] = connection("Those held here.", Kind.INTERVIEW, by="place")
    items: Connection[Item] = connection("Those made here or showing it.", Kind.ITEM, by="place")
    persons: Connection[Person] = connection("Those who come from here.", Kind.PERSON, by="place")


@strawberry.type(description="A keyword or subject heading.")
class Subject(Node):
    interviews: Connection[Interview] = connection("Those about it.", Kind.INTERVIEW, by="subject")
    items: Connection[Item] = connection("Those about it.", Kind.ITEM, by="subject")


@strawberry.type(description="An element of living heritage, or one entry of a heritage list.")
class HeritageElement(Node):
    code: str | None = value("Its number on the list.", VV.elementCode)
    places: list[Place] = links("Where it is practised.", VV.Place, VV.place)
    bearers: Connection[Person] = connection("Who bears it.", Kind.PERSON, by="heritageElement")
    items: Connection[Item] = connection("What documents it.", Kind.ITEM, by="heritageElement")

    @resolved("One of the ten categories.")
    async def category(self, info: Info, language: str | None = None) -> str | None:
        ontology = info.context.view.schema.ontology
        found = await terms(info, self.iri, VV.heritageCategory)
        return ontology.label(found[0], our_language(language)) if found else None


TYPES.update(
    (VV[kind.__name__], kind)
    for kind in (
        *(Project, Collection, RecordSet, Interview, Session, Item, Segment, Carrier),
        *(Person, Organization, Event, Place, Subject, HeritageElement),
    )
)
