"""What an export is made from: one view, as records or as a graph."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from kb.derivation.access.copies import public_copies
from kb.derivation.access.readers import opened_to_readers
from kb.derivation.access.statements import Reason
from kb.derivation.catalogue import Catalogue
from kb.model.description import Description
from kb.model.rdf import DCTERMS, RDFS, SKOS, VV, Graph
from kb.model.records import Record
from kb.model.schema.profile import Field, Profile
from kb.model.values.model import Number, Value
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.media import Master


class Typed(NamedTuple):
    record: Description
    shown: Description | None
    """As the public knows it, unless it is withheld."""

    def values(self, field: Field) -> list[tuple[Value, bool]]:
        """Each with whether it is kept from the public though its record is not."""
        own = self.record.values.get(field.path, ())
        shown = self.shown.values.get(field.path, ()) if self.shown else own
        public = {value.text for value in shown}
        return [(v, False) for v in shown] + [(v, True) for v in own if v.text not in public]


class Selection:
    """A writer that keeps to this cannot put anything withheld into a public export."""

    def __init__(self, catalogue: Catalogue, view: View, directory: Directory) -> None:
        if view is View.READERS:
            named = {str(number): entry for number, entry in enumerate(catalogue.entries)}
            catalogue = Catalogue((named | opened_to_readers(named)).values(), catalogue.rules)
        self._catalogue, self.directory = catalogue, directory
        self.archive_name = directory.settings().archive_name
        self.view, self.is_private = view, view is not View.PUBLIC
        self.schema, self.base_iri = catalogue.rules.schema, catalogue.rules.base_iri
        self.is_staff = view is View.STAFF
        self.notices: list[str] = []
        """What the format could not hold."""

    @cached_property
    def records(self) -> dict[Profile, list[Record]]:
        catalogue, found = self._catalogue, defaultdict(list)
        if self.is_staff:
            records = [entry.record for entry in catalogue.entries]
        else:
            records = list(public_copies(catalogue).values())
        for record in records:
            found[record.profile].append(record)
        return {
            profile: found[name] for name, profile in self.schema.profiles.items() if name in found
        }

    def fields(self, profile: Profile) -> list[Field]:
        policy = self._catalogue.rules.policy
        fields = profile.fields.values()
        return [
            f for f in fields if self.is_staff or not policy.hides(f) or policy.shows_birth_year(f)
        ]

    @cached_property
    def _views(self) -> dict[View, Graph]:
        return self._catalogue.views()

    @property
    def graph(self) -> Graph:
        return self._views[View.STAFF if self.is_staff else View.PUBLIC]

    def masters(self, item: str) -> dict[str, Master]:
        """The files of an item that this view gives out, by their IRIs."""
        by = VV.carrier if self.is_staff else VV.servedFile
        return {
            f: self._masters[f] for f in sorted(self.graph.objects(item, by)) if f in self._masters
        }

    @cached_property
    def _masters(self) -> dict[str, Master]:
        staff = self._views[View.STAFF]
        return {file: Master.in_graph(staff, file) for file in staff.subjects(VV.filePath)}

    def is_public(self, subject: str, predicate: str, value: str) -> bool:
        """With the name that this view gives the value: a pseudonym's node is in both views."""
        public = self._views[View.PUBLIC]
        names = {*public.objects(value, RDFS.label), *public.objects(value, SKOS.altLabel)}
        is_stated = value in public.about(subject).get(predicate, ())
        return is_stated and names.issuperset(self.graph.objects(value, RDFS.label))

    def all_public(self, subject: str, *predicates: str) -> bool:
        return all(
            self.is_public(subject, predicate, value)
            for predicate in predicates
            for value in self.graph.objects(subject, predicate)
        )

    def other_title(self, node: str) -> str:
        """What the public reads, where none of the titles in this view is public: a pseudonym's."""
        titles = ((p, t) for p in (DCTERMS.title, RDFS.label) for t in self.graph.objects(node, p))
        is_shown = any(self.is_public(node, *title) for title in titles)
        return "" if is_shown else self._views[View.PUBLIC].text(node, RDFS.label)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Only to order by: where each component stood in its finding aid."""
        nodes = self._catalogue.staff.nodes
        return {
            nodes[key]: position.number
            for key, record in self._catalogue.records.items()
            for position in record.get(VV.position, Number)
        }

    @cached_property
    def typed(self) -> dict[str, "Typed"]:
        """For the formats that a record came in, and should go back out in as it came."""
        catalogue = self._catalogue
        shown = {record.key: record for record in catalogue.shown}
        return {
            catalogue.staff.nodes[key]: Typed(own if self.is_staff else shown[key], shown.get(key))
            for key, own in catalogue.records.items()
            if self.is_staff or key in shown
        }

    def withheld_from_outside(self, profile: Profile) -> list[str]:
        """For staff: the numbers of records whose own fields do not show that they are withheld."""
        standings, unseen = (
            self._catalogue.decisions.standings,
            (
                Reason.DOUBT,
                Reason.RULED_CLOSED,
                Reason.HELD,
                Reason.INHERITED,
                Reason.INHERITED_DOUBT,
            ),
        )
        records = self._catalogue.records.items() if self.is_staff else ()
        return [
            r.number
            for key, r in records
            if r.profile is profile and standings[key].reason in unseen
        ]
