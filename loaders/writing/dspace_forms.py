"""DSpace's configuration for our profiles: submission forms, and the fields to register."""

import re
from collections.abc import Iterable, Mapping

from lxml import etree

from kb.model.messages import translated, worded
from kb.model.rdf import DCTERMS
from kb.model.schema.profile import Field, Profile
from kb.model.schema.schema import Schema
from kb.model.schema.tables import field_choices, field_hint
from kb.model.values.readers import is_never_split
from loaders.reading.documents.xml import Element
from loaders.reading.dspace_names import NAMES, NOT_IN_STOCK, OWN_SCHEMA

Form = tuple[Profile, list[Field]]


def dspace_name(path: str) -> str:
    return (
        NAMES.get(path)
        or f"{OWN_SCHEMA}.{re.sub('[^A-Za-z0-9]', '', re.split('[#/]', path)[-1]) or 'field'}"
    )


def add_children(parent: Element, children: Mapping[str, str]) -> Element:
    for tag, text in children.items():
        etree.SubElement(parent, tag).text = text
    return parent


def _add_field(
    parent: Element, lists: Element, form: str, profile: Profile, field: Field, schema: Schema
) -> None:
    name, choices = dspace_name(field.path), field_choices(field, schema)
    prose = field.reader != "identifier" and is_never_split(field) and not field.width
    required = translated(worded("This field is required, and is empty."), field.language)
    element = add_children(
        etree.SubElement(parent, "field"),
        dict(zip(("dc-schema", "dc-element", "dc-qualifier"), name.split("."), strict=False))
        | {
            "repeatable": str(field.repeats).lower(),
            "label": field.full_name,
            # DSpace's date control cannot take a lunar date or an interval.
            "input-type": "dropdown" if choices else "textarea" if prose else "onebox",
            "hint": field_hint(field, profile, field.language).replace("\n", " · "),
            "required": required * field.required,
        },
    )
    if choices:
        term = "_".join(name.split(".")[1:])
        element[-3].set("value-pairs-name", f"{form}_{term}")
        pairs = etree.SubElement(
            lists, "value-pairs", {"value-pairs-name": f"{form}_{term}", "dc-term": term}
        )
        for choice in [""] * (not field.required) + choices:
            add_children(
                etree.SubElement(pairs, "pair"),
                {"displayed-value": choice or "-", "stored-value": choice},
            )


def submission_forms(forms: Mapping[str, Form], schema: Schema, for_version_6: bool) -> Element:
    root = etree.Element("input-forms")
    if for_version_6:
        default = {"collection-handle": "default", "form-name": next(iter(forms))}
        etree.SubElement(etree.SubElement(root, "form-map"), "name-map", default)
    definitions, lists = (
        etree.SubElement(root, tag) for tag in ("form-definitions", "form-value-pairs")
    )
    for name, (profile, fields) in forms.items():
        form = etree.SubElement(definitions, "form", name=name)
        page = etree.SubElement(form, "page", number="1") if for_version_6 else None
        # DSpace names every item by its title.
        untitled = all(field.path != DCTERMS.title for field in fields)
        for field in [schema.profiles["dc"].fields[DCTERMS.title]] * untitled + fields:
            _add_field(
                etree.SubElement(form, "row") if page is None else page,
                lists,
                name,
                profile,
                field,
                schema,
            )
    return root


def registry(names: Iterable[str], namespace: str) -> Element:
    root = etree.Element("dspace-dc-types")
    add_children(etree.SubElement(root, "dc-schema"), {"name": OWN_SCHEMA, "namespace": namespace})
    for name in sorted(set(names)):
        if name.startswith(f"{OWN_SCHEMA}.") or name in NOT_IN_STOCK:
            parts = zip(("schema", "element", "qualifier"), name.split("."), strict=False)
            add_children(etree.SubElement(root, "dc-type"), dict(parts))
    return root


def submission_steps(forms: Iterable[str]) -> Element:
    """What item-submission.xml needs to use each form."""
    root = etree.Element("item-submission")
    steps, processes = (
        etree.SubElement(root, t) for t in ("step-definitions", "submission-definitions")
    )
    for name in forms:
        step = {
            "heading": "submit.progressbar.describe.stepone",
            "processing-class": "org.dspace.app.rest.submit.step.DescribeStep",
            "type": "submission-form",
        }
        add_children(etree.SubElement(steps, "step-definition", id=name, mandatory="true"), step)
        process = etree.SubElement(processes, "submission-process", name=name)
        for used in ("collection", name, "upload", "license"):
            etree.SubElement(process, "step", id=used)
    return root
