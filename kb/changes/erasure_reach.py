"""Which records an erasure takes, and which it leaves for staff to judge."""

from kb.answers.lookup import Thing
from kb.changes.removal import all_below
from kb.derivation.catalogue import Catalogue, entry_name
from kb.derivation.graph.matches import ACCEPTED, Match, is_own_id
from kb.derivation.joins.containers import scopes
from kb.derivation.joins.groups import joined_groups
from kb.model.description import Description, Key, local_id
from kb.model.folding import fold
from kb.model.kinds import short_id
from kb.model.rdf import DCTERMS, RDF, RDFS, SKOS, VV
from kb.model.records import Form
from kb.model.schema.profile import Nature
from kb.model.values.name_forms import NameForms, name_key

_NAMES = (RDFS.label, SKOS.altLabel, VV.hanjaName, VV.romanName, VV.formerName)


class Reach:
    """`catalogue` has every record that the ledger has ever held, and `live` names those it holds now."""

    def __init__(self, catalogue: Catalogue, subject: Thing, live: set[str]) -> None:
        self._catalogue, self._graph, self._nodes = (
            catalogue,
            catalogue.staff_graph,
            catalogue.staff.nodes,
        )
        graph, records = self._graph, catalogue.records
        self.is_person = VV.Person in graph.objects(subject.iri, RDF.type)
        self._selves = selves = self._same_as(subject, live)
        self.names = {
            text
            for node in selves
            for p in _NAMES
            for text in graph.texts(node, p)
            if self.is_person
        }
        self.forms = NameForms(self.names)
        self.erased = self._own_records()
        self.naming = self._linked(selves)
        """The records that describe or name the subject."""
        self.scopes = {s for key in self.erased | self.naming for s in scopes(records[key])}
        alike = {
            n
            for n in graph.subjects(RDF.type, VV.Person)
            if n not in selves and self._has_the_name(n)
        }
        spelt = set(map(fold, self.names))
        # Within one collection, only another spelling keeps these from being the same person.
        variants = {
            node
            for node in alike
            if fold(graph.text(node, RDFS.label)) not in spelt
            and any(
                not self.scopes.isdisjoint(scopes(records[key])) for key in self._linked({node})
            )
        }
        self.of_namesakes = self._linked(alike - variants) - self.erased
        self.of_variants = {
            key for key in self._linked(variants) if not variants.isdisjoint(self._tellers(key))
        } - self.erased
        self.probable = (self.of_variants | self._partly_theirs()) - self.erased

    def _same_as(self, subject: Thing, live: set[str]) -> set[str]:
        """The subject, and whoever has been accepted as the same."""
        records = (
            r for key, r in self._catalogue.records.items() if entry_name(Form.WHOLE, key) in live
        )
        matches = (Match.of(record) for record in records if record.profile.is_a(VV.Match))
        pairs = [(m.one, m.other) for m in matches if m.verdict == ACCEPTED and is_own_id(m.other)]
        for person in self._catalogue.pseudonyms.concealed:
            ids = [local_id(self._catalogue.veil(key)) for key in person.people]
            pairs += (
                [(ids[0], other) for other in (*ids, *map(local_id, person.people))] if ids else []
            )
        prefix, _, own_id = subject.iri.rpartition("/")
        return {f"{prefix}/{other}" for other in joined_groups(pairs).get(own_id, {own_id})}

    def _has_the_name(self, node: str) -> bool:
        label = self._graph.text(node, RDFS.label)
        key = name_key(label)
        found = (label[match.start : match.end] for match in self.forms.find(label))
        return key in map(name_key, self.names) or any(name_key(text) == key for text in found)

    def _tellers(self, key: Key) -> list[str]:
        """Its narrators, or else its creators; for a person's own record, the person."""
        node, graph = self._nodes[key], self._graph
        return graph.objects(node, VV.narrator) or graph.objects(node, DCTERMS.creator) or [node]

    def _is_anothers(self, key: Key, tellers: set[str]) -> bool:
        narrators = self._graph.objects(self._nodes[key], VV.narrator)
        return bool(narrators) and tellers.isdisjoint(narrators)

    def _own_records(self) -> set[Key]:
        """Their own record, what they told or made, all that closing those would close, and decisions."""
        catalogue, graph, selves = self._catalogue, self._graph, self._selves
        own = selves.union(*(graph.subjects(VV.narrator, node) for node in selves))
        keys = {
            key
            for key, node in self._nodes.items()
            if node in own
            or not own.isdisjoint(graph.objects(node, VV.interview))
            or (is_testimony(catalogue.records[key]) and selves.issuperset(self._tellers(key)))
        }
        tellers = selves.union(*(graph.objects(self._nodes[key], VV.narrator) for key in keys))
        while more := {
            other
            for other in all_below(catalogue, keys).union(
                *(catalogue.structure.formats.get(k, ()) for k in keys)
            )
            if other not in keys
            and not self._is_anothers(other, tellers)
            and self._hangs_on(other, keys)
        }:
            keys |= more
        ids = {*map(short_id, selves), *map(local_id, keys)}
        covering = catalogue.structure.covered.items()
        keys |= {
            form for form, named in covering if any(keys.intersection(k) for k in named.values())
        }
        return keys | {
            key
            for key, node in self._nodes.items()
            if any(
                not ids.isdisjoint(graph.texts(node, p))
                for p in (VV.matchOne, VV.matchOther, VV.rulingFor)
            )
        }

    def _hangs_on(self, key: Key, others: set[Key]) -> bool:
        structure = self._catalogue.structure
        above = (*structure.parents.get(key, ()), *structure.attachments[key].interviews)
        near = (*above, *structure.formats.get(key, ()), structure.items_of_files.get(key))
        return not others.isdisjoint(near)

    def _partly_theirs(self) -> set[Key]:
        """What they made with others, what is named after them, and what closing would also reach."""
        catalogue = self._catalogue
        found = catalogue.decisions.closed_with(self.erased)
        found |= {
            other for key in self.erased for other in catalogue.structure.formats.get(key, ())
        }
        for key, record in catalogue.records.items():
            if (
                record.profile.nature in (Nature.TESTIMONY, Nature.CONTAINER)
                and key not in self.of_namesakes
            ):
                made = not self._selves.isdisjoint(self._tellers(key))
                untold = is_testimony(record) and self._tellers(key) == [self._nodes[key]]
                found |= (
                    {key} if made or (untold and any(self.forms.find(record.own_label))) else set()
                )
        return {key for key in found if key in catalogue.records}

    def _linked(self, people: set[str]) -> set[Key]:
        return {
            key
            for key, node in self._nodes.items()
            if people
            and (
                node in people
                or any(not people.isdisjoint(v) for v in self._graph.about(node).values())
            )
        }


def is_testimony(record: Description) -> bool:
    return record.profile.is_a(VV.Item) or record.profile.is_a(VV.Interview)
