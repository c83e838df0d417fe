"""A view as one EAD 2002 finding aid."""

from collections import defaultdict
from pathlib import Path

from lxml import etree

from kb.answers.browse.fields import FieldValue, FieldValues
from kb.model.kinds import CONTAINERS, TESTIMONY, Kind, kind_of, period_of, short_id
from kb.model.rdf import DCTERMS, RDF, RDFS, VV
from loaders.reading.documents.xml import Element
from loaders.writing.described import segment_lines, values_of
from loaders.writing.ead_markup import LEVELS, add, add_link, add_note, new_document
from loaders.writing.finding_aid import as_finding_aid, sole_finding_aid
from loaders.writing.outputs import output_file
from loaders.writing.selection import Selection

_LEVELS = {
    VV.Fonds: "fonds",
    VV.Series: "series",
    VV.File: "file",
    VV.Collection: "collection",
    VV.Project: "recordgrp",
    VV.Item: "item",
}
_IN_DID = {
    DCTERMS.title: "unittitle",
    DCTERMS.identifier: "unitid",
    VV.referenceCode: "unitid",
    DCTERMS.abstract: "abstract",
    DCTERMS.extent: "physdesc",
    VV.storageLocation: "physloc",
    VV.repository: "repository",
    DCTERMS.language: "langmaterial",
    **dict.fromkeys((DCTERMS.creator, VV.creatingBody, VV.narrator, VV.interviewer), "origination"),
}
_NOTES = {
    DCTERMS.description: "scopecontent",
    VV.history: "bioghist",
    DCTERMS.rights: "userestrict",
    **dict.fromkeys(
        (DCTERMS.accessRights, VV.access, VV.closedUntil, VV.closureReason), "accessrestrict"
    ),
}
_ACCESS_POINTS = {
    Kind.PERSON: "persname",
    Kind.ORGANIZATION: "corpname",
    Kind.PLACE: "geogname",
    **dict.fromkeys((Kind.EVENT, Kind.SUBJECT, Kind.HERITAGE_ELEMENT), "subject"),
}


class _FindingAid:
    def __init__(self, selection: Selection) -> None:
        self._selection, self._graph = selection, selection.graph
        graph = selection.graph
        units = {
            n
            for n, said in graph.nodes.items()
            if kind_of(said.get(RDF.type, ())) in (*CONTAINERS, *TESTIMONY)
        }
        self._parts: dict[str | None, list[str]] = defaultdict(list)
        for node in sorted(units, key=self._order):
            wholes = sorted(units.intersection(graph.objects(node, DCTERMS.isPartOf)))
            # An interview that is only implied has nothing to say that its item does not.
            if kind_of(
                graph.objects(node, RDF.type)
            ) is not Kind.INTERVIEW or DCTERMS.conformsTo in graph.about(node):
                deepest = max(
                    wholes, key=lambda w: len(graph.reachable(w, DCTERMS.isPartOf)), default=None
                )
                self._parts[deepest].append(node)
        described = (
            n
            for n in graph.subjects(DCTERMS.conformsTo)
            if n not in units and n.startswith(selection.base_iri)
        )
        if left := sum(1 for _ in described):
            selection.notices.append(
                f"Left out: {left:,} record(s) of people, lists, plans and files, which are no units of description."
            )

    def _order(self, node: str) -> tuple[int, str, str, str]:
        graph = self._graph
        number = min(
            graph.texts(node, VV.referenceCode) or graph.texts(node, DCTERMS.identifier), default=""
        )
        return self._selection.positions.get(node, 0), number, graph.text(node, RDFS.label), node

    def write(self, title: str) -> Element:
        tops = self._parts[None]
        sole = tops[0] if len(tops) == 1 else None
        title = self._graph.text(sole, RDFS.label) if sole else title
        root = new_document(sole or self._selection.base_iri, title)
        top = add(root, "archdesc", level="otherlevel")
        if sole:
            self._describe(top, sole)
        else:
            top.set("otherlevel", "repository")
            add(add(top, "did"), "unittitle", title)
        waiting = [(add(top, "dsc"), sole)] if self._parts[sole] else []
        for parent, whole in waiting:
            for node in self._parts[whole]:
                waiting.append((add(parent, "c"), node))
                self._describe(waiting[-1][0], node)
        return root

    def _audience(self, node: str, predicate: str, term: str) -> str:
        """Within a unit that is itself internal, nothing more needs marking."""
        hidden = not self._selection.is_public(node, predicate, term)
        return "internal" if hidden and not self._is_withheld(node) else ""

    def _is_withheld(self, node: str) -> bool:
        return not self._selection.is_public(node, RDF.type, self._graph.objects(node, RDF.type)[0])

    def _describe(self, unit: Element, node: str) -> None:
        graph, types = self._graph, self._graph.objects(node, RDF.type)
        stated = graph.text(node, VV.level)
        level = (
            stated
            if stated in LEVELS
            else next((v for k, v in _LEVELS.items() if k in types), "otherlevel")
        )
        unit.attrib.update({"id": f"vv{short_id(node)}", "level": level})
        if self._is_withheld(node):
            unit.set("audience", "internal")
        did, points = add(unit, "did"), []
        profile = self._selection.schema.profile_of(types)
        fields = values_of(self._selection, node, profile.standard.language if profile else "en")
        if title := self._selection.other_title(node):
            add(did, "unittitle", title)
        if DCTERMS.title not in graph.about(node):
            add(did, "unittitle", graph.text(node, RDFS.label), audience="internal" * bool(title))
        for field in fields:
            for value in field.values:
                audience = self._audience(node, field.property, value.term)
                if (
                    field.property not in _IN_DID
                    and value.node
                    and value.node.kind in _ACCESS_POINTS
                ):
                    points.append((_ACCESS_POINTS[value.node.kind], field, value, audience))
                elif field.property not in (VV.level, DCTERMS.isPartOf) or stated not in (
                    "",
                    level,
                ):
                    self._place(unit, did, field, value, audience)
        self._date(did, node)
        if contents := segment_lines(self._selection, node):
            shown = self._selection.all_public(node, VV.segment)
            add_note(unit, "odd", "Segments", contents, audience="" if shown else "internal")
        headings = add(unit, "controlaccess") if points else unit
        for tag, field, value, audience in points:
            role = "" if tag == "subject" else value.role or field.label
            add(headings, tag, value.text, role=role, audience=audience)

    def _place(
        self, unit: Element, did: Element, field: FieldValues, value: FieldValue, audience: str
    ) -> None:
        tag = _IN_DID.get(field.property)
        if field.property == VV.mediaAddress:
            add_link(did, "dao", value.text, "", audience)
        elif field.property == VV.digitalObject:
            add_link(did, "dao", value.address, value.text, audience)
        elif value.address:
            holder = add(add(unit, "otherfindaid", audience=audience), "p")
            add_link(holder, "extptr", value.address, value.text, "")
        elif tag in ("origination", "langmaterial"):
            is_body = value.node and value.node.kind is Kind.ORGANIZATION
            inner = "language" if tag == "langmaterial" else "corpname" if is_body else "persname"
            add(add(did, tag, label=field.label, audience=audience), inner, value.text)
        elif tag:
            add(did, tag, value.text, audience=audience)
        else:
            text = f"{value.role}: {value.text}" if value.role else value.text
            add_note(unit, _NOTES.get(field.property, "odd"), field.label, text, audience=audience)

    def _date(self, did: Element, node: str) -> None:
        graph = self._graph
        bounds = [(p, term) for p in (VV.earliest, VV.latest) for term in graph.objects(node, p)]
        if period := period_of(graph, node):
            audience = max(self._audience(node, *bound) for bound in bounds)
            # The schema's pattern has no open end, and stops at the year 2999.
            normal = period if all("0" <= day < "3" for day in period.split("/")) else ""
            add(did, "unitdate", period, normal=normal, audience=audience)


def write_ead(selection: Selection, path: Path) -> None:
    if units := sole_finding_aid(selection):
        root = as_finding_aid(selection, units)
    else:
        root = _FindingAid(selection).write(selection.archive_name)
    with output_file(path, selection.is_private) as file:
        file.write(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
