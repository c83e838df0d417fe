"""The RDF term for each value: a literal, a concept, or a node that records share."""

from collections.abc import Collection, Iterator
from datetime import date

from kb.derivation.graph.places import Places
from kb.derivation.graph.shared_nodes import Shared, SharedNodes
from kb.derivation.graph.writer import Writer
from kb.derivation.joins.authorities import Authorities, names_of
from kb.derivation.joins.containers import container_key, former_key
from kb.derivation.joins.heritage import HeritageList
from kb.derivation.joins.people import People, plain_keys
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.rdf import CONCEPT, DCTERMS, RDF, RDFS, SKOS, VV, literal
from kb.model.schema.completion import same_language
from kb.model.schema.profile import Field
from kb.model.values.headings import number_key
from kb.model.values.languages import LANGUAGES, language_names
from kb.model.values.model import (
    Degrees,
    Event,
    Extension,
    Named,
    Number,
    Person,
    Place,
    Reference,
    Term,
    Text,
    TheNarrator,
    Unknown,
    Value,
    WebLink,
    When,
)

_AUTHORISED_AS = (VV.Organization, VV.Event, VV.Subject)


class Terms:
    def __init__(
        self,
        writer: Writer,
        descriptions: Collection[Description],
        structure: Structure,
        people: People,
        visible: Collection[Key] | None,
    ) -> None:
        """`visible`: the records that a reference may lead to, if not all."""
        self._writer, self._structure, self._visible = writer, structure, visible
        self.people = people
        self.heritage = HeritageList(descriptions, writer.ties)
        self._shared = SharedNodes(writer)
        self._authorities = Authorities(writer.ties, writer.view.value)
        for record in descriptions:
            if record.profile.joins_by_name and not record.profile.is_a(VV.Person):
                self._authorities.offer(names_of(record, writer.ontology.lexicon), record.key)
                self._authorities.offer_numbers(record)
            for named in record.numbered():
                writer.ties.tell(self._number_topic(named), number_key(named.authority))
        self.places = Places(writer, self._shared, self._authorities, descriptions)
        self.authorised: set[str] = set()
        """The nodes that were named and have an authority record, which alone describes them."""

    def _number_topic(self, named: Named) -> Topic:
        return ("number of", self._writer.view.value, named.kind, named.known_as)

    def of(self, description: Description, field: Field, value: Value) -> list[str]:
        match value:
            case Extension():
                return [self.annotation(value.key, value.body, value.concept)]
            case Text():
                pass
            case Named():
                return self.named(description, field, value)
            case When():
                return [self.date(value)]
            case Term():
                return self._concepts(value.concept)
            case Number():
                return [literal(value.number)]
            case WebLink():
                return [self.link(description, value)]
            case Degrees():
                return [literal(value.degrees)]
            case Reference():
                return self._referred(description, field, value)
            case Unknown():
                return self._stand_ins(description, field, value)
        return [literal(value.text)] if value.text else []

    def link(self, record: Description, link: WebLink) -> str:
        key = ("link", *self._writer.veil(record.key), link.text)
        part = self._writer.part(key, VV.WebLink, link.caption or link.address)
        self._writer.add(part, VV.website, literal(link.address))
        return part

    def forget(self) -> None:
        self._shared.forget()

    def _stand_ins(self, record: Description, field: Field, value: Unknown) -> list[str]:
        narrators = record.values.get(VV.narrator, ()) if isinstance(value, TheNarrator) else ()
        people = (one for one in narrators if isinstance(one, Person))
        nodes = [self._person(record, record.profile.fields[VV.narrator], one) for one in people]
        key = ("unknown", *self._writer.veil(record.key), field.path, value.text)
        nodes = nodes or [self._writer.part(key, VV.Unknown, value.text)]
        for node in nodes if value.key else ():
            self._writer.moved(node, plain_keys(record, value))
        return nodes

    def formerly(self, record: Description, field: Field, value: Value) -> list[str]:
        """The IRIs that a named place or person may have had."""
        keys: list[Key] = []
        if isinstance(value, Place):
            keys = [("place", key) for key in value.formerly]
        elif isinstance(value, Person):
            keys = self.people.formerly(record, field.path, value)
        return list(map(self._writer.iri, keys))

    def date(self, when: When) -> str:
        key = ("date", when.text, when.calendar, when.precision)

        def describe() -> Shared:
            facts = {
                RDFS.label: when.text,
                VV.earliest: when.earliest,
                VV.latest: when.latest,
                VV.approximate: when.approximate or None,
                VV.ongoing: when.is_ongoing or None,
            }
            return self._shared.saying(
                self._writer.unveiled(key),
                VV.Date,
                (VV.calendar, CONCEPT[f"calendar/{when.calendar}"]),
                (VV.precision, CONCEPT[f"precision/{when.precision}"]),
                *((p, literal(v)) for p, v in facts.items() if isinstance(v, str | int | date)),
                formerly=_former_keys(when),
            )

        return self._shared.mention(
            (key, when.earliest, when.latest, when.approximate, when.remark), describe
        )

    def annotation(self, heading: str, text: str, content_type: str | None = None) -> str:
        writer = self._writer
        node = writer.unveiled(("annotation", heading, text))
        said = ((RDFS.label, literal(heading or text)), (VV.text, literal(text)))
        writer.say(node, writer.typed(VV.Annotation) + said)
        if content_type:
            writer.add(node, VV.contentType, content_type)
        return node

    def _concepts(self, concept: str) -> list[str]:
        if not concept.startswith(LANGUAGES):
            return [concept]
        terms = self._writer.ontology.graph
        if not terms.about(concept):
            self._shared.mention(
                concept, lambda: self._shared.saying(concept, SKOS.Concept, *_language(concept))
            )
        # A query for Chinese finds Mandarin.
        return [concept, *terms.objects(concept, SKOS.broader)]

    def named(self, record: Description, field: Field, mention: Named) -> list[str]:
        nodes = self._named(record, field, mention)
        if mention.authority and mention.is_whole and nodes[0] not in self.authorised:
            self._writer.add(nodes[0], VV.authorityNumber, literal(mention.authority))
        return nodes

    def _named(self, record: Description, field: Field, mention: Named) -> list[str]:
        writer, kind = self._writer, mention.kind
        if isinstance(mention, Place):
            return [self.places.node(record, mention)]
        if isinstance(mention, Person):
            return [self._person(record, field, mention)]
        formerly: list[Key] = []
        key: Key = (kind.rpartition("#")[2], mention.known_as)
        if kind in (VV.Project, VV.Collection):
            key = container_key(self._structure.records[record.key], mention)
            formerly.append(former_key(record, key))
        elif kind == VV.HeritageElement:
            if entries := self.heritage.entries(record, mention):
                return [writer.iri(entry) for entry in entries]
            if record.keys(VV.elementCode) or record.keys(VV.entryCode):
                key, kind = ("pending", *key), VV.PendingRecord
        elif field.reader == "agent":
            formerly += plain_keys(record, mention)
        alike = (
            key,
            kind,
            mention.text,
            mention.authority,
            mention.formerly,
            *formerly,
            writer.public,
        )
        node = self._shared.mention(
            alike, lambda: self._thing(key, kind, mention, formerly), record.key
        )
        of_dialect = kind == SKOS.Concept and mention.code
        return [node, *(self._concepts(LANGUAGES + mention.code) if of_dialect else ())]

    def _thing(self, key: Key, kind: str, mention: Named, formerly: list[Key]) -> Shared:
        writer, asked = self._writer, []
        said = [writer.offer(mention.name)]
        if kind in _AUTHORISED_AS:
            formerly = [
                *formerly,
                key,
                *((key[0], old) for old in (mention.key, *mention.formerly)),
            ]
            asked = [self._authorities.topic(kind, mention.known_as), self._number_topic(mention)]
            offered = self._authorities.offered(kind, mention.known_as)
            # A name that is only ever given one number has it where it is left out.
            numbers = [number_key(mention.authority)] * bool(mention.authority)
            if len(numbers := numbers or list(writer.ties.known(asked[1]))) == 1:
                key = (key[0], numbers[0])
                asked.append(self._authorities.topic("number", numbers[0]))
                offered = self._authorities.offered("number", numbers[0]) or offered
                formerly.append(key)
            if len(offered) == 1:
                self.authorised.add(writer.iri(key := min(offered)))
        if isinstance(mention, Event) and mention.when and writer.iri(key) not in self.authorised:
            days = ((VV.earliest, mention.when.earliest), (VV.latest, mention.when.latest))
            said += [(bound, literal(day)) for bound, day in days if day]
        shared = self._shared.saying(writer.iri(key), kind, *said, formerly=formerly)
        return shared._replace(asked=asked)

    def _person(self, record: Description, field: Field, person: Person) -> str:
        writer, key = self._writer, self.people.named(record, field.path, person)
        formerly = self.people.formerly(record, field.path, person)

        def describe() -> Shared:
            said = [writer.offer(person.name)]
            profile = self._structure.schema.profiles.get(key[0])
            if profile and profile.joins_by_name:
                self.authorised.add(writer.iri(key))
            elif person.born:
                said.append((VV.birthYear, literal(person.born)))
            said += [(VV.hanjaName, literal(person.hanja))] if person.hanja and not profile else []
            is_fuller = person.life or (person.hanja and profile)
            said += [(SKOS.altLabel, literal(person.text))] if is_fuller else []
            return self._shared.saying(writer.iri(key), VV.Person, *said, formerly=formerly)

        return self._shared.mention((key, person.text, *formerly, writer.public), describe)

    def _referred(self, description: Description, field: Field, reference: Reference) -> list[str]:
        link = self._structure.link(description, field, reference)
        targets = [t for t in link.targets if self._visible is None or t in self._visible]
        nodes = [self._writer.iri(target) for target in targets]
        if link.pending:
            for node in nodes:
                self._writer.add(node, RDF.type, VV.PendingRecord)
                self._writer.add(node, DCTERMS.identifier, literal(reference.text))
                self._writer.name(node, reference.text)
        return nodes


def _language(concept: str) -> Iterator[tuple[str, str]]:
    code = concept.removeprefix(LANGUAGES)
    yield SKOS.inScheme, LANGUAGES
    yield SKOS.exactMatch, same_language(concept)
    yield SKOS.notation, literal(code)
    for tag, name in language_names()[code].items():
        yield SKOS.prefLabel, f"{literal(name)}@{tag.lower()}"


def _former_keys(when: When) -> list[Key]:
    """A date's key has its calendar and precision, which change when it is read better."""
    ways = [("gregorian", "unknown")] if when.is_loose or not when.text.isascii() else []
    if (when.remark and not when.earliest) or (when.is_loose and when.precision == "decade"):
        ways += [("republic", precision) for precision in ("year", "month", "day")]
    return [("date", when.text, *way) for way in ways]
