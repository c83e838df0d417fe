"""RDF in our own vocabulary: a staff export, or records that another program wrote."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lxml import etree
from pyoxigraph import RdfFormat, parse

from kb.derivation.access.policy import find_fields
from kb.derivation.catalogue import Catalogue, Rules, describe_stored
from kb.model.errors import UnreadableFileError, VivavoceError
from kb.model.messages import worded
from kb.model.rdf import RDF, RDFS, VV, Graph, from_oxigraph, lexical
from kb.model.records import Record
from kb.model.schema.profile import Profile
from kb.model.values.model import Remark
from kb.model.views import View
from loaders.mapping.own_columns import beside_fields
from loaders.mapping.rdf_values import field_texts, other_values
from loaders.reading import limits
from loaders.reading.documents.entries import Entry, as_sheet
from loaders.reading.documents.xml import parse_with_namespaces
from loaders.reading.encodings import decode
from loaders.reading.export_headers import RESTRICTS, STAFF
from loaders.reading.sheets import Sheet

_TURTLE = re.compile(
    r"(?:\s|#[^\n]*\n)*+(?:@?(?i:prefix\s+\S*:|base)\s*<|(?:<[a-z][\w+.-]*:[^\s<>]*>|_:\w+)\s+[<a])"
)
_NAMING = (RDF.type, RDFS.label)
_JSON_LD = re.compile(r'\s*(?:\[\s*)?\{\s*"')


def rdf_format(start: str) -> RdfFormat | None:
    # TriG takes in Turtle and N-Triples.
    return (
        RdfFormat.TRIG
        if _TURTLE.match(start)
        else RdfFormat.JSON_LD
        if _JSON_LD.match(start)
        else None
    )


def _checked(content: bytes, file: str, syntax: RdfFormat, encoding: str | None) -> bytes:
    if syntax == RdfFormat.RDF_XML:
        return etree.tostring(parse_with_namespaces(content, file, encoding))
    text = decode(content, file, encoding)
    if syntax == RdfFormat.JSON_LD:
        depth = 0
        for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"|([\[{])|([\]}])', text):
            depth += bool(token[1]) - bool(token[2])
            if depth > limits.JSON_NESTING:
                raise limits.too_deep(file, limits.JSON_NESTING)
    return text.encode()


def parse_graph(
    content: bytes, file: str, syntax: RdfFormat, encoding: str | None, lenient: bool = False
) -> Graph:
    """A context that is named by its address is never fetched."""
    content, faults = _checked(content, file, syntax, encoding), []
    for attempt in (syntax, *[RdfFormat.N_QUADS] * (syntax == RdfFormat.TRIG)):
        graph = Graph()
        try:
            for subject, predicate, value, _ in parse(
                content, attempt, base_iri="file:///", lenient=lenient
            ):
                graph.add(from_oxigraph(subject), predicate.value, from_oxigraph(value))
            return graph
        except SyntaxError as fault:
            faults.append(fault)
    worst = max(faults, key=lambda fault: fault.lineno or 0)
    raise UnreadableFileError(
        worded(
            "{file} is cut short or not valid RDF ({reason}). Export it again.",
            file=file,
            reason=" ".join(str(worst.msg).split())[:200],
        )
    )


def _typed_records(graph: Graph, file: str, rules: Rules) -> Catalogue:
    try:
        entries = []
        for subject in graph.subjects(VV.asTyped):
            name, typed = json.loads(graph.text(subject, VV.asTyped))
            record = Record.from_json(json.dumps(typed))
            "".join(
                [record.file, record.place, record.doubt, *map("".join, record.extras)]
            ).encode()
            entries.append(describe_stored(json.dumps(name), record, rules.schema))
        return Catalogue(entries, rules)
    except VivavoceError as error:
        raise UnreadableFileError(f"{file}: {error}") from None
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise UnreadableFileError(
            worded("{file}: a vv:asTyped statement is damaged. Export it again.", file=file)
        ) from None


class _Reader:
    def __init__(self, graph: Graph, file: str, rules: Rules) -> None:
        self._graph, self._file, self._rules = graph, file, rules
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._sources: dict[str, dict[int, tuple[str, str]]] = defaultdict(dict)

    def sheets(self) -> list[Sheet]:
        graph, schema = self._graph, self._rules.schema
        typed = min(graph.subjects(VV.asTyped), default="")
        base_iri = typed.rpartition("ledger/")[0] or self._rules.base_iri
        catalogue = _typed_records(graph, self._file, replace(self._rules, base_iri=base_iri))
        rebuilt = catalogue.views()[View.STAFF]
        self._read_typed(catalogue, rebuilt)
        read = set()
        for node in sorted(graph.nodes.keys() - set(catalogue.staff.nodes.values())):
            types = graph.objects(node, RDF.type)
            is_item = any(VV.Item in schema.ontology.types(owl_class) for owl_class in types)
            if profile := schema.profile_of(types) or (schema.profiles["dc"] if is_item else None):
                self._entries[profile.id].append(Entry(node, list(self._values(node, profile))))
                read |= {node, *(term for terms in graph.about(node).values() for term in terms)}
        if not self._entries:
            raise UnreadableFileError(
                worded(
                    "{file} describes no record. Give each the type vv:Item, or that of a profile.",
                    file=self._file,
                )
            )
        sheets = [
            as_sheet(self._file, profile, entries) for profile, entries in self._entries.items()
        ]
        for sheet in sheets:
            sheet.sources = self._sources[sheet.profile or ""]
        sheets[0].notes = [
            *self._unused(rebuilt, read | set(catalogue.staff.nodes.values())),
            *self._published_here(),
        ]
        return sheets

    def _read_typed(self, catalogue: Catalogue, rebuilt: Graph) -> None:
        """Where the statements have been edited since the export, they have the last word."""
        graph, ontology = self._graph, self._rules.schema.ontology
        for entry in catalogue.entries:
            record, profile = entry.record, entry.profile
            node = catalogue.staff.nodes.get(entry.key, "")
            cells, more = dict(record.cells), []
            if node and entry.key not in catalogue.holds:
                if not graph.about(node):
                    continue
                for path, field in profile.fields.items():
                    if path in graph.about(node) or path in rebuilt.about(node):
                        now, then = (
                            field_texts(g, node, field, profile, ontology) for g in (graph, rebuilt)
                        )
                        cells |= {path: now} if now != then else {}
                known = set(other_values(rebuilt, node, profile, ontology))
                more = [
                    pair
                    for pair in other_values(graph, node, profile, ontology)
                    if pair not in known
                ]
            values = [
                (profile.fields[path].full_name, text)
                for path, texts in cells.items()
                for text in texts
            ]
            values += [*more, *beside_fields(record, profile, ontology)]
            place = node or f"{record.file}, {record.place}"
            self._entries[profile.id].append(Entry(place, values))
            self._sources[profile.id][len(self._entries[profile.id])] = (record.file, record.place)

    def _values(self, node: str, profile: Profile) -> Iterator[tuple[str, str]]:
        graph, ontology = self._graph, self._rules.schema.ontology
        for field in profile.fields.values():
            texts = field_texts(graph, node, field, profile, ontology)
            if not texts and field.path == profile.label_from[0] and field.required:
                texts = list(graph.texts(node, RDFS.label))
            yield from ((field.full_name, text) for text in texts)
        yield from other_values(graph, node, profile, ontology)
        for note in graph.objects(node, VV.extraColumn):
            yield STAFF + graph.text(note, RDFS.label), graph.text(note, VV.text)
        if VV.withheldBecause in graph.about(node):
            # Whatever closed it may not be in this file.
            yield f"{RESTRICTS}vv:withheldBecause", graph.text(node, VV.withheldBecause)

    def _unused(self, rebuilt: Graph, read: set[str]) -> Iterator[Remark]:
        unused = sorted(
            subject
            for subject, predicate, value in self._graph.without(rebuilt)
            if predicate not in (VV.asTyped, VV.staffOnlyField)
            and not self._rules.schema.ontology.graph.about(subject)
            and not (subject in read and (predicate in _NAMING or self._is_record(subject)))
        )
        if unused:
            message = worded(
                "{count:,} statement(s) belong to no field of a record, and are not stored. The first is about {iri}.",
                count=len(unused),
                iri=unused[0],
            )
            yield Remark("warning", "unused-statements", message, "")

    def _is_record(self, node: str) -> bool:
        types = self._graph.objects(node, RDF.type)
        return VV.Item in types or self._rules.schema.profile_of(types) is not None

    def _published_here(self) -> Iterator[Remark]:
        for subject in self._graph.subjects(VV.staffOnlyField):
            for name in map(lexical, self._graph.objects(subject, VV.staffOnlyField)):
                if not all(map(self._rules.policy.hides, find_fields(self._rules.schema, name))):
                    message = worded(
                        "The field {name} was for staff only where this was exported, and is not here.",
                        name=name,
                    )
                    remedy = worded("Add it to the setting staff_only_fields first.")
                    yield Remark("error", "staff-only", message, remedy)


def read_rdf(graph: Graph, file: str, rules: Rules) -> list[Sheet]:
    return _Reader(graph, file, rules).sheets()
