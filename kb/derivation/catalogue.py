"""The records of a knowledge base on one day: joined, judged for access, and as two graphs."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

from kb.derivation.access.decisions import Decisions
from kb.derivation.access.passages import Blackouts
from kb.derivation.access.policy import FieldPolicy
from kb.derivation.access.pseudonyms import Pseudonyms, person_topic
from kb.derivation.access.redaction import Redaction
from kb.derivation.access.serving import served_files
from kb.derivation.access.statements import NEVER, with_end_dates
from kb.derivation.access.veil import Veil
from kb.derivation.claims import tell_claims
from kb.derivation.graph.builder import GraphBuilder
from kb.derivation.graph.matches import ACCEPTED, Match, with_matches
from kb.derivation.graph.writer import Writer
from kb.derivation.joins.groups import joined_groups
from kb.derivation.joins.people import People, former_person_topic
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.signs import id_topic, signs
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import TURNING_DAYS, Elsewhere, Ties
from kb.model.description import Description, Key, describe, local_id
from kb.model.kinds import short_id
from kb.model.progress import SILENT, Progress
from kb.model.rdf import VV, Graph, literal
from kb.model.records import Form, Record
from kb.model.schema.schema import Schema
from kb.model.views import View

_MATCHES = ("matches",)
_as_json = json.JSONEncoder(ensure_ascii=False).encode


@dataclass(frozen=True)
class Rules:
    """Everything besides the records that decides what the views hold."""

    schema: Schema
    policy: FieldPolicy
    base_iri: str
    today: date


def entry_name(form: Form, key: Key) -> str:
    """What the ledger files a record under."""
    return _as_json([form, *key])


def entry_key(name: str) -> Key:
    return tuple(json.loads(name)[1:])


def describe_stored(name: str, record: Record, schema: Schema) -> Description:
    """A stored record keeps the key that it was filed under, and so its IRI."""
    description = describe(record, schema)
    description.key = entry_key(name)
    return description


class Catalogue:
    def __init__(
        self,
        entries: Iterable[Description],
        rules: Rules,
        progress: Progress = SILENT,
        elsewhere: Elsewhere | None = None,
    ) -> None:
        """With `elsewhere` it has only some of the records: see kb.derivation.ties."""
        self.rules = rules
        self._progress = progress
        progress.update("Joining records")
        self.entries = sorted(entries, key=lambda description: description.key)
        self.ties = ties = Ties((entry.key for entry in self.entries), elsewhere)
        by_form: dict[Form, dict[Key, Description]] = {form: {} for form in Form}
        for entry in self.entries:
            by_form[entry.record.form][entry.key] = entry
        self.records = by_form[Form.WHOLE]
        for key, carried in by_form[Form.CARRIED].items():
            self.records[key] = _filled_in(self.records.get(key), carried)
        self._note_signs()
        tell_claims(self.records.values(), ties)
        self.holds = by_form[Form.HOLD]
        self.structure = gated = Structure(self.records.values(), rules.schema, ties)
        if self.holds:
            gated = Structure(self.records.values(), rules.schema, ties, self.holds.values())
        for key, record in self.records.items():
            if VV.closedPassages in record.values or VV.closedUntil in record.values:
                dated = with_end_dates(record, self.structure.loaded_interview(key))
                self.records[key] = self.structure.records[key] = dated
        holds, today = self.holds.values(), rules.today
        self.renditions = Renditions((self.structure, gated))
        self.blackouts = Blackouts((*self.records.values(), *holds), self.renditions, ties, today)
        self.decisions = Decisions(
            self.structure, gated, holds, self.renditions, self.blackouts, today
        )
        self.matches = self._read_matches()
        self.accepted = sorted(Match(*fact) for fact in ties.known(_MATCHES))
        """The accepted matches of the whole knowledge base."""
        self.pseudonyms, self.veil = self._concealment()
        self.served = set(
            served_files(
                self.structure, self.decisions, self.blackouts, self.pseudonyms, rules.policy
            )
        )

    def _note_signs(self) -> None:
        for record in dict.fromkeys((*self.entries, *self.records.values())):
            self.ties.join(record.key, record.key)
            for topic in signs(record):
                self.ties.file(record.key, topic)
            if VV.rulingFor in record.values:
                # Its key has that record's id in it, which the veil may change.
                self.ties.heed(record.key, id_topic(record.first_key(VV.rulingFor)))

    def _read_matches(self) -> list[Match]:
        found = {k: Match.of(r) for k, r in self.records.items() if r.profile.is_a(VV.Match)}
        for key, match in found.items():
            if match.verdict == ACCEPTED:
                self.ties.tell(_MATCHES, tuple(match))
                for end in (match.one, match.other):
                    self.ties.file(key, person_topic(end))
        return list(found.values())

    def _concealment(self) -> tuple[Pseudonyms, Veil]:
        structure, decisions = self.structure, self.decisions
        pairs = [(match.one, match.other) for match in self.accepted]
        # A match may name someone by an IRI that they had before their name was read better.
        ends = sorted({end for pair in pairs for end in pair})
        pairs += [(e, now) for e in ends for now in self.ties.known(former_person_topic(e))]
        while True:
            pseudonyms = Pseudonyms(
                structure,
                self.holds.values(),
                self.renditions,
                decisions.people,
                joined_groups(pairs),
            )
            veil = Veil(pseudonyms, structure, decisions.public)
            # A match names a person by their IRI, which is veiled once they have a pseudonym.
            matched = {end for pair in pairs for end in pair}
            keys = (key for person in pseudonyms.concealed for key in person.people)
            ids = {(local_id(veil(key)), local_id(key)) for key in keys if matched}
            if not (more := [pair for pair in ids if pair[0] in matched and pair not in pairs]):
                break
            pairs += more
        for person in pseudonyms.stated_here:
            for key in person.people:
                self.ties.heed(min(person.stated_in), person_topic(local_id(veil(key))))
        pseudonyms.tell()
        veil.tell()
        return pseudonyms, veil

    def redaction(self) -> Redaction:
        policy, decisions = self.rules.policy, self.decisions
        return Redaction(
            self.structure,
            decisions,
            self.blackouts,
            policy,
            self.pseudonyms,
            self.veil,
            self.served,
        )

    @cached_property
    def shown(self) -> list[Description]:
        """The records as the public may know them."""
        return self.redaction().descriptions()

    def _builder(self, view: View, records: list[Description], people: People) -> GraphBuilder:
        rules = self.rules
        writer = Writer(rules.schema.ontology, rules.base_iri, view, self.ties, self.veil)
        return GraphBuilder(writer, records, self.structure, people, self.decisions.public)

    @cached_property
    def staff(self) -> GraphBuilder:
        builder = self._builder(View.STAFF, list(self.records.values()), self.decisions.people)
        for person in self.pseudonyms.stated_here:
            for node in map(builder.writer.iri, person.people):
                builder.writer.add(node, VV.pseudonym, literal(person.alias))
        for key, node in builder.nodes.items():
            if self.veil or self.records[key].profile.is_a(VV.Person):
                self.ties.file(key, id_topic(short_id(node)))
        graph = builder.build(self._progress, partial(self._add_staff_notes, builder))
        graph.include(self.rules.schema.ontology.graph)
        return builder

    def _add_staff_notes(self, builder: GraphBuilder, description: Description) -> None:
        writer, record, node = builder.writer, description.record, builder.nodes[description.key]
        writer.add(node, VV.sourceFile, literal(record.file))
        writer.add(node, VV.sourceCells, literal(record.place))
        for header, text in record.extras:
            writer.add(node, VV.extraColumn, builder.terms.annotation(header, text))
        standing = self.decisions.standings[description.key]
        if not standing.public:
            writer.add(node, VV.withheldBecause, literal(standing.reason.value))
            writer.state_if(node, VV.opensOn, None if standing.opens == NEVER else standing.opens)

    @cached_property
    def public(self) -> GraphBuilder:
        people = People(self.shown, self.structure, self.decisions.public, View.PUBLIC.value)
        builder = self._builder(View.PUBLIC, self.shown, people)
        twin: GraphBuilder | None = vars(self).get("staff")
        if twin:
            builder.writer.graph.singles = twin.writer.graph.singles
        graph = builder.build(self._progress, twin=twin)
        graph.include(self.rules.schema.ontology.graph)
        # Only wanted while graphs are being built, and large.
        graph.singles.clear()
        return builder

    @property
    def staff_graph(self) -> Graph:
        return self.staff.writer.graph

    @property
    def public_graph(self) -> Graph:
        return self.public.writer.graph

    def accepted_in(self, view: View) -> list[Match]:
        """A match holds for a thing whose IRI has moved since."""
        writer = (self.public if view is View.PUBLIC else self.staff).writer

        def now(own_id: str) -> str:
            # A withheld thing may have the IRI that a public one once had.
            return own_id if self.staff.writer.has(own_id) else writer.current_id(own_id)

        return [
            match._replace(one=now(match.one), other=now(match.other)) for match in self.accepted
        ]

    def views(self) -> dict[View, Graph]:
        """As they are stored, with the accepted matches applied."""
        staff, public, rules = self.staff_graph, self.public_graph, self.rules
        # A match would tie a pseudonym to an authority's record, or to another pseudonym.
        people = (person.people for person in self.pseudonyms.concealed if self.accepted)
        hidden = {local_id(self.veil(key)) for keys in people for key in keys}
        shown = [m for m in self.accepted_in(View.PUBLIC) if hidden.isdisjoint((m.one, m.other))]
        return {
            view: with_matches(graph, matches, rules.schema, rules.base_iri, public.nodes)
            for view, graph, matches in (
                (View.PUBLIC, public, shown),
                (View.STAFF, staff, self.accepted_in(View.STAFF)),
            )
        }

    def public_records(self) -> set[Key]:
        return self.records.keys() & self.decisions.public

    def valid_between(self) -> tuple[date, date]:
        """The views hold from the first day up to, but not on, the second."""
        days, today = list(map(date.fromisoformat, self.ties.known(TURNING_DAYS))), self.rules.today
        return (
            max((day for day in days if day <= today), default=date.min),
            min((day for day in days if day > today), default=date.max),
        )


def _filled_in(whole: Description | None, carried: Description) -> Description:
    """A level's own record wins; a flat table's columns fill its gaps."""
    if whole is None:
        return carried
    record = whole.record if whole.record.origin or not carried.record.origin else carried.record
    merged = replace(
        whole.record,
        cells=carried.record.cells | whole.record.cells,
        origin=record.origin,
    )
    return replace(whole, record=merged, values=carried.values | whole.values, has_numbers=True)
