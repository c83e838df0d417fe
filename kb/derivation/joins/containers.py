"""The projects, collections and record sets that a record says it sits in."""

from kb.model.description import Description, Key
from kb.model.rdf import VV
from kb.model.schema.schema import Schema
from kb.model.values.model import Named

CONTAINING = (VV.project, VV.collection, VV.listedCollection, VV.activeIn)
"""The properties whose values name a project or a collection."""


def container_key(description: Description, mention: Named) -> Key:
    """The key that the container's own record has, or would have."""
    standard = description.profile.standard.kin
    if mention.kind == VV.Project:
        return (f"{standard}-project", mention.key)
    if description.profile.is_a(VV.Project):
        return (f"{standard}-collection", description.key[-1], mention.key)
    return (f"{standard}-collection", project_name(description), mention.key)


def project_name(description: Description) -> str:
    """Collections are named within their project only where the standard demands a project."""
    field = description.profile.fields.get(VV.project)
    values = description.values.get(VV.project)
    return (values[0].key or values[0].text) if field and field.required and values else ""


def project_of(container: Key) -> Key | None:
    """The project that a collection's key has in it."""
    standard, _, kind = container[0].rpartition("-")
    is_within = kind == "collection" and len(container) == 3 and container[1]
    return (f"{standard}-project", container[1]) if is_within else None


def named_containers(description: Description, *predicates: str) -> list[Key]:
    return [
        container_key(description, mention)
        for predicate in predicates
        if predicate in description.profile.fields or description.profile.conditional_copies
        for mention in description.get(predicate, Named)
    ]


def parent_component(description: Description) -> Key | None:
    """The unit of a finding aid that a record is directly part of."""
    if not (parent := description.first_key(VV.parentComponent)):
        return None
    return (f"{description.profile.standard.id}-set", description.first_key(VV.findingAid), parent)


def levels_above(description: Description, schema: Schema) -> list[Key]:
    """The keys of every level above a record of a numbered hierarchy, from the top."""
    if not description.profile.level or description.key[0] != description.profile.id:
        return []
    return [
        (level.id, *description.key[1 : level.level + 1])
        for level in schema.levels(description.profile.standard)
        if level.level < description.profile.level
    ]


def scopes(description: Description) -> tuple[Key, ...]:
    """The collections, fonds or heritage elements within which one name is one person."""
    profile = description.profile
    if profile.is_a(VV.Collection):
        return (description.key,)
    if profile.level:
        return (("fonds", profile.standard.id, description.key[1]),)
    if VV.findingAid in description.values:
        return (("fonds", profile.standard.id, description.first_key(VV.findingAid)),)
    found = named_containers(description, VV.collection, VV.activeIn, VV.listedCollection)
    found += [("element", element.key) for element in description.get(VV.heritageElement, Named)]
    return tuple(found) or (("standard", profile.standard.id),)


def former_key(description: Description, key: Key) -> Key:
    """What a container's key would be if its standard shared it with no other."""
    standard = description.profile.standard
    kin, _, kind = key[0].rpartition("-")
    return (f"{standard.id}-{kind}", *key[1:]) if kin == standard.kin else key
