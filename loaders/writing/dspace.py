"""A view's items in DSpace's Simple Archive Format, with a collection for each kind of material."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from kb.derivation.access.policy import FieldPolicy
from kb.model.kinds import short_id
from kb.model.order import languages_of
from kb.model.rdf import CONCEPT, DCTERMS, RDF, RDFS, VV
from kb.model.schema.profile import Profile
from kb.model.schema.schema import Schema
from kb.model.values.links import link_cell
from kb.model.values.model import Named
from loaders.mapping.dspace import DESCRIPTION
from loaders.reading.documents.xml import Element
from loaders.reading.dspace_names import NAMES, OWN_SCHEMA, STAFF_NOTE
from loaders.writing.described import segment_lines, values_of
from loaders.writing.dspace_forms import (
    Form,
    add_children,
    dspace_name,
    registry,
    submission_forms,
    submission_steps,
)
from loaders.writing.item_files import write_files
from loaders.writing.outputs import output_folder
from loaders.writing.selection import Selection, Typed

_ACCEPTED = "600"


class Said(NamedTuple):
    path: str
    text: str
    is_public: bool
    attributes: dict[str, str] | None = None


def _save(root: Element, path: Path, dtd: str | None = None) -> None:
    doctype = f'<!DOCTYPE {root.tag!s} SYSTEM "{dtd}">' if dtd else None
    path.write_bytes(
        etree.tostring(
            root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype
        )
    )


def _kind(selection: Selection, node: str, profile: Profile) -> tuple[str, str]:
    """A name for its folder and form, and a label for its collection."""
    kinds = sorted(
        t for t in selection.graph.objects(node, DCTERMS.type) if t.startswith(CONCEPT.iri)
    )
    name = "-".join([profile.id, *map(short_id, kinds[:1])])
    label = selection.schema.ontology.label(
        kinds[0] if kinds else profile.iri, profile.standard.language
    )
    return re.sub(r"[^\w-]", "_", name), label


def _as_it_came(typed: Typed) -> Iterator[Said]:
    language_of = languages_of(mark.text for mark in typed.record.values.get(VV.valueLanguage, ()))
    for field in typed.record.profile.fields.values():
        for value, is_hidden in typed.values(field) if field.path != VV.valueLanguage else ():
            number = value.authority if isinstance(value, Named) and value.is_whole else ""
            marks = {"language": language_of(value.text), "authority": number}
            marks["confidence"] = _ACCEPTED * bool(number)
            yield Said(field.path, value.text, not is_hidden, {k: v for k, v in marks.items() if v})
    for header, text in typed.record.record.extras:
        yield Said(VV.extraColumn, f"{header}：{text}", False)


def _said(selection: Selection, node: str, profile: Profile) -> Iterator[tuple[str, str, bool]]:
    graph = selection.graph
    if title := selection.other_title(node):
        yield DCTERMS.title, title, True
    if DCTERMS.title not in graph.about(node):
        yield DCTERMS.title, graph.text(node, RDFS.label), selection.all_public(node, RDFS.label)
    fields = values_of(selection, node, profile.standard.language)
    if code := graph.text(node, VV.referenceCode):
        # An item's own number is unique only within its file.
        fields = [field for field in fields if field.property != DCTERMS.identifier]
        yield DCTERMS.identifier, code, selection.all_public(node, VV.referenceCode)
    for field in fields:
        for value in field.values:
            role = field.label if field.property == VV.extraColumn else value.role
            text = link_cell(value.address, value.text) or value.text
            text = f"{role}：{text}" if role else text
            yield field.property, text, selection.is_public(node, field.property, value.term)
    if contents := segment_lines(selection, node):
        yield DCTERMS.tableOfContents, contents, selection.all_public(node, VV.segment)
    if DCTERMS.issued not in graph.about(node) and (earliest := graph.text(node, VV.earliest)):
        # DSpace sorts and browses by this date alone. It is as exact as both bounds agree on.
        agreed = next((n for n in (10, 7) if earliest[:n] == graph.text(node, VV.latest)[:n]), 4)
        yield DCTERMS.issued, earliest[:agreed], selection.all_public(node, VV.earliest, VV.latest)


def _published_paths(schema: Schema) -> set[str]:
    """The properties that DSpace, or a new knowledge base, would show to the public."""
    default, plain = FieldPolicy(schema, (), ()), schema.profiles["dc"].fields.values()
    # A pseudonym goes with the name that it conceals.
    return {*NAMES, VV.pseudonym, *(field.path for field in plain if not default.hides(field))}


def _metadata(
    selection: Selection, node: str, profile: Profile, published: set[str]
) -> Iterator[tuple[str, str, dict[str, str]]]:
    """What is withheld from an open item stays out of the fields that a reader would publish."""
    is_open, typed = selection.is_public(node, RDF.type, VV.Item), selection.typed[node]
    if VV.repositoryId in typed.record.values:
        values = _as_it_came(typed)
    else:
        values = (Said(*said) for said in _said(selection, node, profile))
    for path, text, is_public, attributes in values:
        if is_open and not is_public and path in published:
            yield STAFF_NOTE, f"{dspace_name(path)}：{text}", {}
        else:
            yield dspace_name(path), text, attributes or {}
    yield "dc.identifier.uri", node, {}


def _write_item(folder: Path, metadata: list[tuple[str, str, dict[str, str]]]) -> None:
    roots = {schema: etree.Element("dublin_core", schema=schema) for schema in ("dc", OWN_SCHEMA)}
    for name, text, attributes in metadata:
        schema, element, qualifier, *_ = [*name.split("."), "none"]
        named = {"element": element, "qualifier": qualifier}
        etree.SubElement(roots[schema], "dcvalue", named | attributes).text = text
    folder.mkdir(parents=True)
    _save(roots["dc"], folder / DESCRIPTION)
    if len(roots[OWN_SCHEMA]):
        _save(roots[OWN_SCHEMA], folder / f"metadata_{OWN_SCHEMA}.xml")


def write_dspace(selection: Selection, path: Path) -> None:
    graph, schema = selection.graph, selection.schema
    kinds: dict[tuple[str, str], list[str]] = defaultdict(list)
    forms: dict[str, Form] = {}
    for node in sorted(graph.subjects(RDF.type, VV.Item)):
        if profile := schema.profile_of(graph.objects(node, RDF.type)):
            kind = _kind(selection, node, profile)
            kinds[kind].append(node)
            forms[kind[0]] = (profile, selection.fields(profile))
    if not forms:
        selection.notices.append("The view has no items.")
        forms["dc"] = (schema.profiles["dc"], selection.fields(schema.profiles["dc"]))
    structure = etree.Element("import_structure")
    community = add_children(
        etree.SubElement(structure, "community"), {"name": selection.archive_name}
    )
    names = [dspace_name(field.path) for _, fields in forms.values() for field in fields]
    published = _published_paths(schema)
    with output_folder(path, selection.is_private) as folder:
        for (name, label), nodes in sorted(kinds.items()):
            add_children(
                etree.SubElement(community, "collection"), {"name": label, "description": name}
            )
            for node in nodes:
                metadata = list(_metadata(selection, node, forms[name][0], published))
                names += [field for field, *_ in metadata]
                _write_item(own := folder / name / f"item_{short_id(node)}", metadata)
                files = write_files(selection, node, own).values()
                listed = "".join(f"{file}\tbundle:ORIGINAL\n" for file in files)
                (own / "contents").write_bytes(listed.encode())
        _save(structure, folder / "structure.xml")
        _save(registry(names, VV.iri), folder / "registry.xml")
        _save(submission_steps(sorted(forms)), folder / "item-submission.xml")
        for stem in ("submission-forms", "input-forms"):
            root = submission_forms(dict(sorted(forms.items())), schema, stem == "input-forms")
            _save(root, folder / f"{stem}.xml", f"{stem}.dtd")
    if others := sum(len(found) for p, found in selection.records.items() if not p.is_a(VV.Item)):
        selection.notices.append(
            f"Left out: {others:,} record(s) that are not items, such as people and collections."
        )
    selection.notices.append(
        "Merge the forms and item-submission.xml into DSpace's own; do not copy them over."
    )
    if selection.is_staff:
        selection.notices.append(
            "This format cannot withhold an item or a field. Import it into closed collections only."
        )
