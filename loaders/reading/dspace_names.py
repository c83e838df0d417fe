"""DSpace's field names, such as dc.date.issued, beside our properties."""

from kb.model.rdf import DCTERMS, VV

OWN_SCHEMA = "vivavoce"
"""For the fields that DSpace's registry lacks. The element is the property's local name."""

STAFF_NOTE = f"{OWN_SCHEMA}.staffNote"
"""In a staff export: a withheld value of an open item, after the name of its own field."""

NAMES = {
    DCTERMS.title: "dc.title",
    DCTERMS.alternative: "dc.title.alternative",
    DCTERMS.identifier: "dc.identifier",
    DCTERMS.bibliographicCitation: "dc.identifier.citation",
    VV.otherIdentifier: "dc.identifier.other",
    VV.isbn: "dc.identifier.isbn",
    DCTERMS.creator: "dc.contributor.author",
    DCTERMS.contributor: "dc.contributor",
    VV.narrator: "dc.contributor.narrator",
    VV.interviewer: "dc.contributor.interviewer",
    VV.editor: "dc.contributor.editor",
    DCTERMS.publisher: "dc.publisher",
    VV.keyword: "dc.subject",
    VV.subjectHeading: "dc.subject.other",
    DCTERMS.description: "dc.description",
    DCTERMS.abstract: "dc.description.abstract",
    DCTERMS.tableOfContents: "dc.description.tableofcontents",
    DCTERMS.date: "dc.date",
    DCTERMS.created: "dc.date.created",
    DCTERMS.issued: "dc.date.issued",
    DCTERMS.dateCopyrighted: "dc.date.copyright",
    DCTERMS.type: "dc.type",
    DCTERMS.format: "dc.format",
    DCTERMS.extent: "dc.format.extent",
    DCTERMS.medium: "dc.format.medium",
    DCTERMS.source: "dc.source",
    DCTERMS.language: "dc.language",
    DCTERMS.coverage: "dc.coverage",
    VV.place: "dc.coverage.spatial",
    DCTERMS.temporal: "dc.coverage.temporal",
    DCTERMS.rights: "dc.rights",
    DCTERMS.relation: "dc.relation",
    DCTERMS.hasPart: "dc.relation.haspart",
    DCTERMS.isPartOf: "dc.relation.ispartof",
    DCTERMS.hasVersion: "dc.relation.hasversion",
    DCTERMS.isVersionOf: "dc.relation.isversionof",
    DCTERMS.isFormatOf: "dc.relation.isformatof",
    DCTERMS.isReferencedBy: "dc.relation.isreferencedby",
}
NOT_IN_STOCK = ("dc.coverage", "dc.contributor.narrator", "dc.contributor.interviewer")
"""These are not in the registry that DSpace comes with."""
