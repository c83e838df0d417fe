"""The shipped ontology and shapes, together with an institution's own."""

import tomllib
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from kb.model.errors import NotFoundError, UnreadableFileError
from kb.model.folding import nearest
from kb.model.rdf import DCTERMS, OWL, RDF, RDFS, SH, SKOS, VVS, Graph, is_blank
from kb.model.schema.completion import complete
from kb.model.schema.from_shapes import read_profiles
from kb.model.schema.lexicon import OWN_FILE, Lexicon, shipped_lexicon
from kb.model.schema.ontology import Ontology
from kb.model.schema.profile import Profile, Standard
from kb.model.schema.word_lists import WordLists

Sources = tuple[tuple[str, bytes], ...]

_ENDINGS = (".ttl", "words.toml", OWN_FILE)
_FAR_REACHING = {
    SH.sparql,
    SH.target,
    SH.targetObjectsOf,
    SH.parameter,
    SH.node,
    SH.qualifiedValueShape,
}
_TERM_TYPES = {
    OWL.Class,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    RDF.Property,
    SKOS.Concept,
    SKOS.ConceptScheme,
    DCTERMS.Standard,
}


class Schema:
    def __init__(self, local: Sources = ()) -> None:
        turtle, lists, lexicons = (
            tuple(source for source in local if source[0].lower().endswith(ending))
            for ending in _ENDINGS
        )
        self.words = WordLists(lists)
        self.shapes, own = _parse(shipped("shapes") + turtle), _parse(turtle)
        self.looks_far = any(
            not _FAR_REACHING.isdisjoint(node) or any(map(is_blank, node.get(SH.path, ())))
            for node in own.nodes.values()
        )
        """Whether an institution's shapes may read more than a record and the things that it names."""
        terms = _parse(shipped("ontology"))
        terms.update(_term_definitions(self.shapes))
        self.ontology = Ontology(terms, Lexicon(lexicons) if lexicons else shipped_lexicon())
        self.profiles = read_profiles(self.shapes, self.ontology)
        complete(terms, self.profiles.values())
        self.facets = {
            f.facet: f.path for p in self.profiles.values() for f in p.fields.values() if f.facet
        }
        """The property behind each facet that the shapes ask for."""

    def profile(self, profile_id: str) -> Profile:
        if profile_id not in self.profiles:
            raise NotFoundError(
                f"There is no profile {profile_id!r}. Did you mean "
                f"{nearest(profile_id, self.profiles)!r}? All: {', '.join(self.profiles)}."
            )
        return self.profiles[profile_id]

    def profile_of(self, types: Collection[str]) -> Profile | None:
        return next((profile for profile in self.profiles.values() if profile.iri in types), None)

    def levels(self, standard: Standard) -> list[Profile]:
        """The profiles of a numbered hierarchy, from the top."""
        return [p for p in self.profiles.values() if p.level and p.standard == standard]


def _term_definitions(shapes: Graph) -> Iterator[tuple[str, str, str]]:
    """Profiles, standards and local terms are named in the data, so the views describe them."""
    for subject, node in shapes.nodes.items():
        if is_blank(subject) or _TERM_TYPES.isdisjoint(node.get(RDF.type, ())):
            continue
        for predicate, values in node.items():
            if not predicate.startswith((SH.iri, VVS.iri)):
                for value in values:
                    if not is_blank(value) and not value.startswith(SH.iri):
                        yield subject, predicate, value
        if VVS.standard in node and RDFS.subClassOf not in node:
            raise UnreadableFileError(
                f"The profile <{subject}> needs an rdfs:subClassOf, such as vv:Item."
            )


def _parse(sources: Sources) -> Graph:
    graph = Graph()
    for name, turtle in sources:
        try:
            graph.parse_turtle(turtle)
        except SyntaxError as error:
            raise UnreadableFileError(f"{name} is not valid Turtle: {error.msg}") from None
    return graph


def _sources_in(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda e: e.name):
        if entry.is_dir():
            yield from _sources_in(entry, f"{prefix}/{entry.name}")
        elif entry.name.lower().endswith(_ENDINGS):
            yield f"{prefix}/{entry.name}", entry.read_bytes()


@cache
def shipped(package: str) -> Sources:
    return tuple(_sources_in(files(package), package))


def local_sources(folder: Path) -> Sources:
    return tuple(_sources_in(folder, folder.name)) if folder.is_dir() else ()


@lru_cache(maxsize=4)
def load_schema(local: Sources) -> Schema:
    return Schema(local)


@cache
def standard_data(standard: str, name: str) -> dict[str, Any]:
    """A standard's rules that are not about a record's fields, such as `media`. Empty if it has none."""
    for folder in files("shapes").iterdir():
        if folder.name == standard and (folder / f"{name}.toml").is_file():
            return tomllib.loads((folder / f"{name}.toml").read_text("utf-8"))
    return {}
