"""All the records of a knowledge base on one day: joined, judged for access, and as two graphs."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from kb.derivation.access.decisions import Decisions
from kb.derivation.access.passages import Blackouts
from kb.derivation.access.policy import FieldPolicy
from kb.derivation.access.pseudonyms import Pseudonyms
from kb.derivation.access.redaction import Redaction
from kb.derivation.access.statements import NEVER, with_end_dates
from kb.derivation.access.veil import Veil
from kb.derivation.graph.builder import GraphBuilder
from kb.derivation.graph.matches import ACCEPTED, Match, joined_groups, with_matches
from kb.derivation.graph.writer import local_id
from kb.derivation.joins.renditions import Renditions
from kb.derivation.joins.structure import Structure
from kb.model.description import Description, Key, describe
from kb.model.progress import SILENT, Progress
from kb.model.rdf import VV, Graph, literal
from kb.model.records import Form, Record
from kb.model.schema.schema import Schema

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
        self, entries: Iterable[Description], rules: Rules, progress: Progress = SILENT
    ) -> None:
        self.rules = rules
        self._progress = progress
        progress.update("Joining records")
        self.entries = sorted(entries, key=lambda description: description.key)
        by_form: dict[Form, dict[Key, Description]] = {form: {} for form in Form}
        for entry in self.entries:
            by_form[entry.record.form][entry.key] = entry
        self.records = by_form[Form.WHOLE]
        for key, carried in by_form[Form.CARRIED].items():
            self.records[key] = _filled_in(self.records.get(key), carried)
        self._singles: dict[str, list[str]] = {}
        self.holds = by_form[Form.HOLD]
        self.structure = Structure(self.records.values(), rules.schema)
        gated = self.structure
        if self.holds:
            gated = Structure((self.records | self.holds).values(), rules.schema)
        for key, record in self.records.items():
            if VV.closedPassages in record.values or VV.closedUntil in record.values:
                dated = with_end_dates(record, self.structure.loaded_interview(key))
                self.records[key] = self.structure.records[key] = dated
        holds, today = self.holds.values(), rules.today
        self.renditions = Renditions((self.structure, gated))
        self.blackouts = Blackouts((*self.records.values(), *holds), self.renditions, today)
        self.decisions = Decisions(
            self.structure, gated, holds, self.renditions, self.blackouts, today
        )

    @cached_property
    def _concealment(self) -> tuple[Pseudonyms, Veil]:
        structure, public = self.structure, self.decisions.public
        pairs = [(m.one, m.other) for m in self.matches if m.verdict == ACCEPTED]
        while True:
            pseudonyms = Pseudonyms(
                structure, self.holds.values(), self.renditions, public, joined_groups(pairs)
            )
            veil = Veil(pseudonyms, structure, public)
            # A match names a person by their IRI, which is veiled once they have a pseudonym.
            matched = {end for pair in pairs for end in pair}
            keys = (key for person in pseudonyms.concealed for key in person.people)
            ids = {(local_id(veil(key)), local_id(key)) for key in keys}
            if not (more := [pair for pair in ids if pair[0] in matched and pair not in pairs]):
                return pseudonyms, veil
            pairs += more

    @property
    def pseudonyms(self) -> Pseudonyms:
        return self._concealment[0]

    @property
    def veil(self) -> Veil:
        return self._concealment[1]

    def on(self, day: date) -> "Catalogue":
        return Catalogue(self.entries, replace(self.rules, today=day))

    @cached_property
    def staff(self) -> GraphBuilder:
        builder = self._staff_builder(list(self.records.values()))
        builder.writer.graph.update(self.rules.schema.ontology.graph)
        return builder

    @property
    def staff_graph(self) -> Graph:
        return self.staff.writer.graph

    def public_graph(self) -> Graph:
        graph = self._public_graph(self.redaction().descriptions())
        graph.update(self.rules.schema.ontology.graph)
        # Only wanted while graphs are being built, and large.
        self._singles.clear()
        return graph

    @cached_property
    def matches(self) -> list[Match]:
        return [
            Match.of(record) for record in self.records.values() if record.profile.is_a(VV.Match)
        ]

    def views(self) -> tuple[Graph, Graph]:
        """The public view and the staff view, as they are stored."""
        staff, public, rules = self.staff_graph, self.public_graph(), self.rules
        # A match would tie a pseudonym to an authority's record, or to another pseudonym.
        hidden = {
            local_id(self.veil(k)) for person in self.pseudonyms.concealed for k in person.people
        }
        shown = [match for match in self.matches if hidden.isdisjoint((match.one, match.other))]
        return (
            with_matches(public, shown, rules.schema, rules.base_iri, public.nodes),
            with_matches(staff, self.matches, rules.schema, rules.base_iri, public.nodes),
        )

    def said_by(self, item: Key) -> tuple[Graph, Graph]:
        """What one item's record alone puts in the public view, and in the staff view."""
        record = self.records[item]
        shown = [self.redaction().redact(record, False)] if item in self.decisions.public else []
        return self._public_graph(shown), self._staff_builder([record]).writer.graph

    def redaction(self) -> Redaction:
        return Redaction(
            self.structure, self.decisions, self.blackouts, self.rules.policy, *self._concealment
        )

    def _public_graph(self, redacted: list[Description]) -> Graph:
        builder = self._builder(redacted, only_public=True)
        builder.write_records(self._progress, "Building the public view")
        return builder.writer.finish()

    def _staff_builder(self, descriptions: list[Description]) -> GraphBuilder:
        builder = self._builder(descriptions, only_public=False)
        builder.write_records(self._progress, "Building the staff view")
        for description in descriptions:
            self._add_staff_notes(builder, builder.nodes[description.key], description)
        for person in self.pseudonyms.concealed:
            for node in filter(builder.writer.graph.about, map(builder.writer.iri, person.people)):
                builder.writer.add(node, VV.pseudonym, literal(person.alias))
        builder.writer.finish()
        return builder

    def _builder(self, descriptions: list[Description], only_public: bool) -> GraphBuilder:
        public, base_iri, graph = self.decisions.public, self.rules.base_iri, Graph(self._singles)
        return GraphBuilder(
            descriptions, self.structure, public, base_iri, only_public, graph, self.veil
        )

    def _add_staff_notes(self, builder: GraphBuilder, node: str, description: Description) -> None:
        writer, record = builder.writer, description.record
        writer.add(node, VV.sourceFile, literal(record.file))
        writer.add(node, VV.sourceCells, literal(record.place))
        for header, text in record.extras:
            writer.add(node, VV.extraColumn, builder.terms.annotation(header, text))
        standing = self.decisions.standings[description.key]
        if not standing.public:
            writer.add(node, VV.withheldBecause, literal(standing.reason.value))
            writer.state_if(node, VV.opensOn, None if standing.opens == NEVER else standing.opens)

    def public_names(self) -> set[str]:
        """The public records, as the ledger files them."""
        return {entry_name(Form.WHOLE, key) for key in self.records.keys() & self.decisions.public}

    def valid_between(self) -> tuple[date, date]:
        """The views hold from the first day up to, but not on, the second."""
        days = self.decisions.turning_days | self.blackouts.turning_days
        today = self.rules.today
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
    return replace(whole, record=merged, values=carried.values | whole.values)
