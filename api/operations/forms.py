"""Finds what a form is about, and writes it."""

from pathlib import Path

from kb.answers.lookup import Finder
from kb.derivation.catalogue import Catalogue
from kb.model.errors import NotFoundError, RefusedError
from kb.model.folding import fold_heading, nearest
from kb.model.rdf import RDF, RDFS, Graph
from kb.storage.directory import Directory
from kb.storage.stored import stored_catalogue
from loaders.reading.sheets import without_controls
from loaders.writing.forms.layout import Form, forms_of, write_form
from loaders.writing.forms.paths import Paths
from loaders.writing.forms.templates import Template
from loaders.writing.outputs import output_file

# From whatever was named, to each kind of thing that a form can be about.
_WAYS = {
    "Interview": ".[Interview]|interview|^narrator[Interview]",
    "Item": ".[Item]|^interview|^narrator[Item]",
    "Collection": ".[Collection]|collection",
    "narrator": ".[Person]|narrator",
    "interviewer": ".[Person]|interviewer",
}
# Where a template's field is looked for, nearest first.
_RELATED = (".", "interview", "narrator", "^narrator[Interview]", "collection", "project")


def _subject(catalogue: Catalogue, paths: Paths, form: Form, name: str) -> str:
    graph, way = catalogue.staff_graph, _WAYS[form.layout.get("role") or form.layout["about"]]
    found = [
        node
        for node in dict.fromkeys(
            n for thing in Finder(catalogue).find_all(name) for n in paths.terms(thing.iri, way)
        )
        if form.standard.iri
        in paths.terms(node, "d:conformsTo+d:hasPart/d:conformsTo+^interview/d:conformsTo")
    ]
    about = f"{form.layout['about'].lower()} in {form.standard.citation}"
    if not found:
        raise NotFoundError(
            f"The form {form.name} is about one {about}, and {name!r} leads to none."
        )
    if len(found) > 1:
        choices = "".join(f"\n  {node}  {graph.text(node, RDFS.label)}" for node in found[:20])
        raise NotFoundError(f"{name!r} leads to more than one {about}. Give one's IRI:{choices}")
    return found[0]


def wording_of(directory: Directory, form_name: str) -> str:
    file = directory.wording / f"{form_name}.txt"
    return without_controls(file.read_text("utf-8-sig")) if file.is_file() else ""


def write_standard_form(
    directory: Directory, form_name: str, name: str | None, output: Path
) -> None:
    forms = forms_of(directory.schema())
    if form_name not in forms:
        raise NotFoundError(f"There is no form {form_name!r}. Use one of: {', '.join(forms)}.")
    form, node = forms[form_name], None
    paths = Paths(Graph(), Graph(), form.standard.language)
    if name is not None:
        catalogue = stored_catalogue(directory)
        paths = Paths(catalogue.staff_graph, catalogue.public_graph, form.standard.language)
        node = _subject(catalogue, paths, form, name)
    with output_file(output, private=node is not None) as file:
        write_form(form, paths, node, file, wording_of(directory, form_name))


def fill_template(directory: Directory, template_file: Path, name: str, output: Path) -> list[str]:
    """Gives the placeholders that had no value."""
    template, catalogue = Template(template_file), stored_catalogue(directory)
    graph, schema = catalogue.staff_graph, catalogue.rules.schema
    start = Finder(catalogue).find_one(name).iri
    values: dict[str, str] = {}
    for way in _RELATED:
        nodes = Paths(graph, Graph(), "en").terms(start, way)
        # A narrator who has no record of their own is described by their one item.
        nodes = nodes or (
            Paths(graph, Graph(), "en").terms(start, "^narrator[Item]")
            if way == "interview"
            else []
        )
        if len(nodes) == 1 and (profile := schema.profile_of(graph.objects(nodes[0], RDF.type))):
            paths = Paths(graph, Graph(), profile.standard.language)
            for field in profile.fields.values():
                text = ", ".join(paths.values(nodes[0], field.path))
                for spelling in map(
                    fold_heading, (*field.spellings, field.full_name, field.english)
                ):
                    values[spelling] = values.get(spelling) or text
    if not template.names:
        raise RefusedError(
            f"{template_file} has no placeholder. Write a field's name in double braces: {{{{口述者}}}}."
        )
    if unknown := [
        f"{n} (did you mean {nearest(n, values)}?)"
        for n in template.names
        if fold_heading(n) not in values
    ]:
        raise NotFoundError(
            f"{template_file} names what {name!r} has no field for: {'; '.join(unknown)}"
        )
    with output_file(output, private=True) as file:
        template.write(lambda placeholder: values[fold_heading(placeholder)] or "_" * 12, file)
    return [placeholder for placeholder in template.names if not values[fold_heading(placeholder)]]
