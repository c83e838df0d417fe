"""RiC-O's record sets, records and agents as records. Several files are read as one graph."""

import re
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from hashlib import sha256

from kb.model.messages import worded
from kb.model.rdf import OWL, RDF, Graph, is_blank, is_literal, lexical
from kb.model.values.headings import Heading
from kb.model.values.model import Remark
from loaders.mapping.rico_graph import RicoGraph, local_name, prose
from loaders.mapping.rico_shortcuts import shortcuts
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.leftovers import MARKUP
from loaders.reading.documents.life_dates import life_dates
from loaders.reading.export_headers import STAFF
from loaders.reading.sheets import Sheet

Value = tuple[str, str]
_UNITS = {"RecordSet", "Record", "RecordPart", "RecordResource"}
_STAFF_VIEW = "https://w3id.org/vivavoce/graph/staff"
_BODIES = {"CorporateBody", "Family", "Group"}
_UP = "isDirectlyIncludedIn isOrWasIncludedIn isDirectPartOf isOrWasPartOf isDirectConstituentOf isOrWasConstituentOf"
_DOWN = "directlyIncludes includesOrIncluded hasDirectPart hasOrHadPart hasDirectConstituent hasOrHadConstituent"
_COPIES = "hasOrHadDigitalInstantiation hasOrHadAnalogueInstantiation hasOrHadInstantiation hasInstantiation"
_OF_COPIES = "isOrWasDigitalInstantiationOf isOrWasAnalogueInstantiationOf isOrWasInstantiationOf isInstantiationOf"
_CONDITIONS = {
    "conditions of access": "conditionsOfAccess isOrWasRegulatedBy",
    "conditions of use": "conditionsOfUse",
}
_TEXTS = {
    "reference code": "identifier hasOrHadIdentifier",
    "scope and content": "scopeAndContent",
    "biography or history": "history",
    "extent": "recordResourceExtent hasExtent",
    "note": "generalDescription descriptiveNote structure accruals recordResourceStructure",
}
_NAMED = {
    "repository": "hasOrHadHolder",
    "place": "isAssociatedWithPlace hasOrHadLocation",
    "genre or form": "hasDocumentaryFormType hasOrHadAllMembersWithDocumentaryFormType "
    "hasOrHadSomeMembersWithDocumentaryFormType hasContentOfType",
}
_ABOUT_ACCESS = re.compile("access(?!ion)|rights|restrict|embargo|confiden|classif|closed", re.I)
_CREATORS = "hasCreator hasAuthor hasOrganicProvenance hasProvenance hasAccumulator hasCollector"
_LANGUAGES = "hasOrHadLanguage hasOrHadAllMembersWithLanguage hasOrHadSomeMembersWithLanguage"
_SUBJECTS = "hasOrHadSubject hasOrHadMainSubject hasOrHadAllMembersWithSubject hasOrHadSomeMembersWithSubject"
_OF_AGENTS = "isCreatorOf isAuthorOf isOrganicProvenanceOf isProvenanceOf"
_RELATED = (
    "isAgentAssociatedWithAgent hasFamilyAssociationWith isOrWasMemberOf hasOrHadMember hasOrHadSpouse "
    "hasChild isChildOf hasSibling knows hasOrHadWorkRelationWith isOrWasSubordinateTo hasOrHadSubordinate "
    "isSuccessorOf hasSuccessor isOrWasEmployerOf hasOrHadEmployer"
)


def _id(node: str) -> str:
    return sha256(node.encode()).hexdigest()[:12] if is_blank(node) else node


def _in_words(name: str) -> str:
    return re.sub("(?<!^)(?=[A-Z])", " ", name).lower()


class _Reader:
    def __init__(self, graph: Graph) -> None:
        self._rico = rico = RicoGraph(graph)
        self._into: dict[tuple[str, str], list[str]] = defaultdict(list)
        for subject, predicate, value in graph:
            if not is_literal(value):
                self._into[value, local_name(predicate)].append(subject)
        types = {node: rico.types(node) for node in sorted(graph.nodes)}
        # A finding aid or an authority record only describes something else.
        self._units = [
            node
            for node, own in types.items()
            if own & _UNITS and not self._linked(node, "describesOrDescribed", "isOrWasDescribedBy")
        ]
        self._agents = [
            n for n, own in types.items() if own & {"Person", *_BODIES} and rico.names(n)
        ]
        self._records = {*self._units, *self._agents}
        units = set(self._units)
        self._wholes = {
            unit: [
                w
                for w in self._linked(unit, _UP, _DOWN)
                if w != unit and (w in units or not graph.about(w))
            ]
            for unit in self._units
        }

    def _linked(self, node: str, forwards: str, backwards: str) -> list[str]:
        """Whichever of the two says so."""
        inverse = (
            s for name in backwards.split() for s in sorted(self._into.get((node, name), ()))
        )
        return list(dict.fromkeys((*self._rico.take(node, *forwards.split()), *inverse)))

    def _texts(self, node: str, field: str, names: str) -> Iterator[Value]:
        for term in self._rico.take(node, *names.split()):
            if is_literal(term):
                text, links = prose(term)
                yield from ((field, text), *(("web link", link) for link in links))
            else:
                yield field, self._rico.name(term)
                yield from self._texts(term, field, "generalDescription") if term != node else ()

    def _conditions(self, node: str) -> Iterator[Value]:
        """Those in other vocabularies become columns, which the access rules read like any other."""
        for field, names in _CONDITIONS.items():
            yield from self._texts(node, field, names)
        yield from self._foreign_conditions(node)

    def _foreign_conditions(self, node: str) -> Iterator[Value]:
        for predicate in sorted(self._rico.graph.about(node)):
            name = local_name(predicate)
            if _ABOUT_ACCESS.search(name) and name != "conditionsOfAccess":
                yield from self._texts(node, STAFF + _in_words(name), predicate)

    def _copies(self, node: str) -> list[str]:
        found = self._linked(node, _COPIES, _OF_COPIES)
        for copy in found:
            derived = self._linked(
                copy, "hasOrHadDerivedInstantiation", "isOrWasDerivedFromInstantiation"
            )
            found += [other for other in derived if other not in found]
        return found

    def _heading(self, node: str, role: str = "") -> str:
        is_agent = self._rico.types(node) & {"Agent", "Person", *_BODIES} or not self._rico.names(
            node
        )
        number = node if is_agent and not (is_literal(node) or is_blank(node)) else ""
        return Heading(self._rico.name(node), role, number).cell

    def _day(self, node: str, *names: str) -> str:
        for term in self._rico.take(node, *names):
            said = (
                [term]
                if is_literal(term)
                else self._rico.take(term, "normalizedDateValue", "expressedDate")
            )
            return lexical(said[0]) if said else self._rico.name(term)
        return ""

    def _dates(self, node: str) -> list[str]:
        first = self._day(node, "beginningDate", "hasBeginningDate", "birthDate", "hasBirthDate")
        last = self._day(node, "endDate", "hasEndDate", "deathDate", "hasDeathDate")
        others = ("creationDate", "hasCreationDate", "date", "isAssociatedWithDate")
        return [
            f"{first}/{last}" * bool(first or last),
            *(self._day(node, name) for name in others),
        ]

    def _field_of(self, node: str, person: str, body: str, other: str) -> str:
        types = self._rico.types(node)
        named = {"Person": person, "Place": "place", **dict.fromkeys(_BODIES, body)}
        return next((field for name, field in named.items() if name in types), other)

    def _unit(self, node: str) -> Iterator[Value]:
        rico = self._rico
        yield from (("title", name) for name in rico.names(node))
        levels = map(local_name, rico.take(node, "hasRecordSetType"))
        yield "level", next(levels, "").lower()
        yield from (("date", text) for text in self._dates(node))
        yield from self._conditions(node)
        for field, names in _TEXTS.items():
            yield from self._texts(node, field, names)
        for field, names in _NAMED.items():
            for other in rico.take(node, *names.split()):
                yield (
                    field,
                    self._heading(other)
                    if field == "repository"
                    else Heading(rico.name(other)).cell,
                )
        for agent in self._linked(node, _CREATORS, _OF_AGENTS):
            yield (
                self._field_of(agent, "creator", "originating body", "creator"),
                self._heading(agent),
            )
        for subject in self._linked(node, _SUBJECTS, "isOrWasSubjectOf isOrWasMainSubjectOf"):
            yield self._field_of(subject, "person", "body", "subject"), self._heading(subject)
        yield from (("language", rico.name(term)) for term in rico.take(node, *_LANGUAGES.split()))
        for copy in self._copies(node):
            yield from self._instantiation(copy)

    def _instantiation(self, node: str) -> Iterator[Value]:
        """What restricts a copy restricts its record."""
        yield from self._conditions(node)
        about = "instantiationExtent carrierExtent hasCarrierType http://purl.org/dc/elements/1.1/format"
        said = [*self._rico.names(node), *(text for _, text in self._texts(node, "", about))]
        yield "instantiation", "; ".join(dict.fromkeys(filter(None, said)))

    def _agent(self, node: str) -> Iterator[Value]:
        rico = self._rico
        records = self._linked(node, "isOrWasDescribedBy", "describesOrDescribed")
        copies = [c for record in records for c in self._linked(record, _COPIES, _OF_COPIES)]
        # The same record in EAC-CPF has this identifier.
        stated = [
            t for one in (*records, *copies) for t in rico.peek(one, "identifier") if is_literal(t)
        ]
        yield "identifier", lexical(stated[0]) if stated else _id(node)
        name, *others = rico.names(node)
        yield from (("name", name), *(("other names", other) for other in others))
        numbers = (node, *rico.take(node, OWL.sameAs))
        yield from (("authority number", n) for n in numbers if not (is_blank(n) or is_literal(n)))
        text = next(filter(None, self._dates(node)), "")
        yield from life_dates(text) if "Person" in rico.types(node) else [("date", text)]
        yield from self._texts(node, "description", "history generalDescription descriptiveNote")
        yield from self._foreign_conditions(node)
        for relation in _RELATED.split():
            role = _in_words(relation)
            yield from (("related to", self._heading(o, role)) for o in rico.take(node, relation))

    def _left(self, node: str) -> Iterator[str]:
        """All that was not read of it, and of what hangs on it alone."""
        waiting, seen = [node], {node}
        for subject in waiting:
            for predicate, term in self._rico.unread(subject):
                of = "" if subject == node else f"{subject} " * (not is_blank(subject))
                if not is_blank(term):
                    yield f"{of}{local_name(predicate)}: {prose(term)[0] if is_literal(term) else term}"
            linked = (t for terms in self._rico.graph.about(subject).values() for t in terms)
            fresh = {t for t in linked if not is_literal(t)} - seen - self._records
            seen |= fresh
            waiting += sorted(fresh)

    def _place(self) -> dict[str, list[Value]]:
        """Each unit under its first whole, in sequence."""
        parents = {unit: wholes[0] for unit, wholes in self._wholes.items() if wholes}
        before = {
            unit: self._linked(unit, "directlyFollowsInSequence", "directlyPrecedesInSequence")
            for unit in sorted(self._units, key=self._natural)
        }
        try:
            order = list(TopologicalSorter(before).static_order())
        except CycleError:
            order = list(before)
        positions, placed = {unit: n for n, unit in enumerate(order, 1)}, {}
        for unit in self._units:
            chain = [unit]
            while chain[-1] in parents and parents[chain[-1]] not in chain:
                chain.append(parents[chain[-1]])
            placed[unit] = [("finding aid", _id(chain[-1])), ("component", _id(unit))]
            placed[unit] += [("parent", _id(chain[1]))] if chain[1:] else []
            placed[unit] += [("position", str(positions[unit]))]
            above = self._above(unit) - set(chain)
            # Only one whole passes its restrictions down, so the others' are repeated here.
            placed[unit] += [value for whole in sorted(above) for value in self._conditions(whole)]
        return placed

    def _above(self, unit: str) -> set[str]:
        found = list(self._wholes[unit])
        for whole in found:
            found += [w for w in self._wholes.get(whole, ()) if w not in found]
        return set(found)

    def _natural(self, node: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(9), self._rico.name(node))

    def read(self) -> tuple[dict[str, list[tuple[str, list[Value]]]], list[str]]:
        """The records of each profile, and what is said of nodes that belong to none."""
        rico, placed = self._rico, self._place()
        wholes = {whole for found in self._wholes.values() for whole in found}
        found: dict[str, list[tuple[str, list[Value]]]] = defaultdict(list)
        for unit in self._units:
            rico.take(unit, *_DOWN.split(), "directlyPrecedesInSequence")
            events = () if unit in wholes else rico.take(unit, "isAssociatedWithEvent")
            said = [*placed[unit], *self._unit(unit)]
            said += [("event", Heading(rico.name(event)).cell) for event in events]
            found["rico-set" if unit in wholes else "rico-item"].append((unit, said))
        for agent in self._agents:
            kind = "person" if "Person" in rico.types(agent) else "organization"
            found[f"authority-{kind}"].append((agent, list(self._agent(agent))))
        for node, values in (record for records in found.values() for record in records):
            # Our own export of the staff view cannot say which parts of a thing are withheld.
            values += [("access", "closed")] * (
                _STAFF_VIEW in rico.peek(node, "isOrWasRegulatedBy")
            )
            values.append((MARKUP, "\n".join(self._left(node))))
        left = {node: [term for _, term in rico.unread(node)] for node in sorted(rico.graph.nodes)}
        return found, [
            f"<{node}> {' '.join(map(lexical, said))}" for node, said in left.items() if said
        ]


def read_rico(graphs: dict[str, Graph]) -> list[Sheet]:
    """By the names of their files."""
    whole, file_of = Graph(), dict[str, str]()
    for file, graph in graphs.items():
        whole.update(graph)
        file_of |= {node: file for node, said in graph.nodes.items() if RDF.type in said}
    whole.update(list(shortcuts(whole)))
    found, unused = _Reader(whole).read()
    entries: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for profile, records in found.items():
        for node, values in records:
            filled = [value for value in dict.fromkeys(values) if value[1]]
            entries[file_of[node], profile].append(Entry(_id(node), filled))
    sheets = [as_sheet(file, profile, listed) for (file, profile), listed in entries.items()]
    if sheets and unused:
        message = worded(
            "No record refers to these, so they are not stored: {names}.",
            names=" | ".join(unused),
        )
        sheets[0].notes.append(Remark("note", "unused-statements", message, ""))
    return sheets
