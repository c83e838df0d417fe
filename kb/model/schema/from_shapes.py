"""Profiles from their SHACL node shapes."""

import re

from kb.model.errors import UnreadableFileError
from kb.model.folding import fold
from kb.model.rdf import CONCEPT, DCTERMS, RDFS, SH, VVS, Graph, is_blank, is_literal, lexical
from kb.model.schema.ontology import Ontology, Vocabulary, in_language
from kb.model.schema.profile import Field, Profile, Standard

UNKNOWN_TERM = CONCEPT["value/unknown"]

_CHOICES = {
    VVS.governs: ("record", "until", "media"),
    VVS.wording: ("conditions", "remarks", "prose", "speech", "advice", "none"),
    VVS.bounds: ("start", "end", "both", "fallback"),
}


def read_profiles(shapes: Graph, ontology: Ontology) -> dict[str, Profile]:
    profiles: dict[str, Profile] = {}
    described = shapes.subjects(VVS.standard)
    for shape in described:
        profile = _read_profile(shapes, ontology, shape)
        if profile.id in profiles:
            raise _bad_shape(shape, f"its vvs:id {profile.id!r} is taken; choose another")
        profiles[profile.id] = profile
    for shape in shapes.subjects(SH.property):
        named = any(
            shapes.value(field, VVS.staffOnly) for field in shapes.objects(shape, SH.property)
        )
        if (
            not is_blank(shape)
            and (named or len(shapes.about(shape)) == 1)
            and shape not in described
        ):
            choices = ", ".join(f"<{iri}>" for iri in described)
            raise _bad_shape(shape, f"it is given fields, but is no profile. These are: {choices}")
    return dict(sorted(profiles.items(), key=lambda p: (p[1].standard.id, p[1].level, p[0])))


def _bad_shape(shape: str, why: str) -> UnreadableFileError:
    return UnreadableFileError(f"The shape <{shape}> cannot be used: {why}.")


def _read_standard(shapes: Graph, iri: str) -> Standard:
    if not shapes.text(iri, VVS.id):
        raise _bad_shape(iri, "a standard needs a vvs:id")
    return Standard(
        iri=iri,
        id=shapes.text(iri, VVS.id),
        citation=shapes.text(iri, VVS.citation) or shapes.text(iri, VVS.id),
        language=shapes.text(iri, VVS.language) or "en",
        comment_headings=shapes.texts(iri, VVS.commentHeading),
        counter_headings=shapes.texts(iri, VVS.counterHeading),
        kin=shapes.text(shapes.value(iri, VVS.sharesWith) or iri, VVS.id),
    )


def _read_profile(shapes: Graph, ontology: Ontology, shape: str) -> Profile:
    if is_blank(shape) or not shapes.text(shape, VVS.id):
        raise _bad_shape(shape, "a profile needs an IRI and a vvs:id")
    if shape not in shapes.objects(shape, SH.targetClass):
        raise _bad_shape(shape, "a profile must name itself as its sh:targetClass")
    standard = _read_standard(shapes, shapes.text(shape, VVS.standard))
    keys = tuple(tuple(shapes.members(k)) for k in shapes.members(shapes.value(shape, VVS.key)))
    keys = keys or ((DCTERMS.identifier,),)
    in_key = {path for key in keys for path in key}
    fields: dict[str, Field] = {}
    for named in shapes.objects(shape, SH.property):
        if shapes.value(named, SH.name):
            field = _read_field(shapes, ontology, named, standard, in_key)
            if fields.setdefault(field.path, field) is not field:
                raise _bad_shape(shape, f"two of its fields have the path <{field.path}>")
    if missing := in_key - fields.keys():
        raise _bad_shape(shape, f"its key needs a field with the path <{min(missing)}>")
    return Profile(
        iri=shape,
        id=shapes.text(shape, VVS.id),
        label=in_language(shapes.objects(shape, RDFS.label), "en") or shapes.text(shape, VVS.id),
        standard=standard,
        clause=shapes.text(shape, VVS.clause),
        types=ontology.types(shape),
        fields={f.path: f for f in sorted(fields.values(), key=lambda f: f.order)},
        keys=keys,
        unique=tuple(shapes.members(shapes.value(shape, VVS.unique))),
        same_record_if=tuple(shapes.members(shapes.value(shape, VVS.sameRecordIf))),
        label_from=tuple(shapes.members(shapes.value(shape, VVS.labelFrom)) or [DCTERMS.title]),
        label_pattern=shapes.text(shape, VVS.labelPattern) or "{}",
        interview_label=shapes.text(shape, VVS.interviewLabel),
        level=int(_number(shapes, shape, VVS.level) or 0),
        plays_role=shapes.value(shape, VVS.playsRole),
        authority_list=_flag(shapes, shape, VVS.authorityList),
        joins_by_name=_flag(shapes, shape, VVS.joinsByName),
        interview_by=tuple(shapes.members(shapes.value(shape, VVS.interviewBy))),
        whole_header=_flag(shapes, shape, VVS.wholeHeader),
        section_rows=_flag(shapes, shape, VVS.sectionRows),
    )


def _flag(shapes: Graph, shape: str, predicate: str) -> bool:
    value = shapes.text(shape, predicate)
    if value not in ("", "true", "false"):
        raise _bad_shape(shape, f"<{predicate}> takes true or false, not {value!r}")
    return value == "true"


def _number(shapes: Graph, shape: str, predicate: str) -> float | None:
    value = shapes.text(shape, predicate)
    try:
        return float(value) if value else None
    except ValueError:
        raise _bad_shape(shape, f"<{predicate}> takes a number, not {value!r}") from None


def _vocabulary(shapes: Graph, ontology: Ontology, shape: str) -> Vocabulary | None:
    listed = shapes.members(shapes.value(shape, SH["in"]))
    if listed and not any(map(is_literal, listed)):
        return Vocabulary(ontology, (c for c in listed if c != UNKNOWN_TERM), closed=True)
    scheme = shapes.value(shape, VVS.vocabulary)
    return ontology.scheme(scheme) if scheme else None


def _check_annotations(shapes: Graph, shape: str) -> None:
    for predicate in shapes.about(shape):
        # A mistyped vvs:staffOnly would otherwise publish the field.
        if predicate.startswith(VVS.iri) and not shapes.about(predicate):
            raise _bad_shape(shape, f"<{predicate}> is not one of the terms in annotations.ttl")
    for predicate, choices in _CHOICES.items():
        if shapes.text(shape, predicate) not in ("", *choices):
            raise _bad_shape(shape, f"<{predicate}> takes one of {', '.join(choices)}")
    try:
        re.compile(shapes.text(shape, VVS.splitPattern))
    except re.error as error:
        raise _bad_shape(shape, f"its vvs:splitPattern is malformed ({error})") from None


def _class_rules(shapes: Graph, holder: str) -> tuple[tuple[str, str], ...]:
    found = [
        (sign, shapes.text(rule, VVS["class"]))
        for rule in shapes.objects(holder, VVS.classWhen)
        for sign in [*map(fold, shapes.texts(rule, VVS.value)), *shapes.objects(rule, VVS.term)]
        or [""]
    ]
    return tuple(sorted(found, key=lambda rule: -len(rule[0])))


def _facet(shapes: Graph, shape: str, path: str) -> str:
    name = shapes.text(shape, VVS.facet) or shapes.text(path, VVS.facet)
    if name and not re.fullmatch("[A-Za-z]+", name):
        raise _bad_shape(shape, f"its vvs:facet must be one word in Latin letters, not {name!r}")
    return name


def _read_field(
    shapes: Graph, ontology: Ontology, shape: str, standard: Standard, in_key: set[str]
) -> Field:
    _check_annotations(shapes, shape)
    path = shapes.value(shape, SH.path)
    if path is None or is_blank(path) or is_literal(path):
        raise _bad_shape(shape, "a field's sh:path must be one property")
    _check_annotations(shapes, path)
    names = shapes.objects(shape, SH.name)
    name, english = in_language(names, standard.language), in_language(names, "en")
    extra = _flag(shapes, shape, VVS.extra)
    other_names = [lexical(n) for n in names if extra or lexical(n) != english]
    other_names += shapes.texts(shape, VVS.shortName)
    vocabulary = _vocabulary(shapes, ontology, shape)
    width = _number(shapes, shape, VVS.width)
    return Field(
        shape=shape,
        path=path,
        name=name,
        english=english,
        spellings=tuple(dict.fromkeys([name, *other_names, *shapes.texts(shape, VVS.spelling)])),
        groups=shapes.texts(shape, VVS.group) + shapes.texts(shape, VVS.groupSpelling),
        order=_number(shapes, shape, SH.order) or 8000,
        clause=shapes.text(shape, VVS.clause),
        language=standard.language,
        reader=shapes.text(shape, VVS.reader) or ("term" if vocabulary else "text"),
        required=bool(_number(shapes, shape, SH.minCount)),
        conditional=_flag(shapes, shape, VVS.conditional),
        repeats=_number(shapes, shape, SH.maxCount) != 1 and not shapes.value(shape, VVS.onePer),
        in_key=path in in_key,
        extra=extra,
        vocabulary=vocabulary,
        staff_only=_flag(shapes, shape, VVS.staffOnly),
        staff_only_roles=shapes.texts(shape, VVS.staffOnlyRole),
        lead_in=_flag(shapes, shape, VVS.leadIn),
        prose_allowed=_flag(shapes, shape, VVS.proseAllowed),
        republic_years=_flag(shapes, shape, VVS.republicYears),
        width=int(width) if width else None,
        digits=int(_number(shapes, shape, VVS.digits) or 0),
        short_name=shapes.text(shape, VVS.shortName),
        file_letter=shapes.text(shape, VVS.fileLetter),
        checks=shapes.texts(shape, VVS.check),
        governs=shapes.text(shape, VVS.governs),
        delays=_flag(shapes, shape, VVS.delaysAccess),
        wording=shapes.text(shape, VVS.wording) or shapes.text(path, VVS.wording) or "prose",
        retells=_flag(shapes, shape, VVS.retells) or _flag(shapes, path, VVS.retells),
        bounds=shapes.text(shape, VVS.bounds),
        copy_to=shapes.value(shape, VVS.copyTo),
        copy_when=tuple(
            (shapes.text(rule, VVS.term), shapes.text(rule, VVS.copyTo))
            for rule in shapes.objects(shape, VVS.copyWhen)
        ),
        about=shapes.value(shape, VVS.about),
        carrier=shapes.value(shape, VVS.carrier),
        identifies=shapes.value(shape, VVS.identifies),
        confirmed_by=shapes.value(shape, VVS.confirmedBy),
        roles_from=shapes.value(shape, VVS.rolesFrom),
        split_pattern=shapes.text(shape, VVS.splitPattern),
        split_into=tuple(shapes.members(shapes.value(shape, VVS.splitInto))),
        classes=_class_rules(shapes, shape),
        media=_class_rules(shapes, path),
        media_rank=_number(shapes, path, SH.order) or 0,
        facet=_facet(shapes, shape, path),
        mostly_bodies=_flag(shapes, shape, VVS.mostlyBodies)
        or _flag(shapes, path, VVS.mostlyBodies),
        is_heading=_flag(shapes, shape, VVS.heading) or _flag(shapes, path, VVS.heading),
        one_per=shapes.value(shape, VVS.onePer),
        only_for=tuple(shapes.objects(shape, VVS.onlyFor)),
    )
