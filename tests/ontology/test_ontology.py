import owlrl
import pytest
import rdflib
from rdflib.namespace import OWL, RDF, RDFS, SKOS

import api
from kb.model.rdf import CONCEPT, VV
from kb.model.schema.schema import shipped

LANGUAGES = {"en", "zh-hans", "zh-hant", "ko"}
SPECS = {
    "https://www.ica.org/standards/RiC/ontology#": "rico/RiC-O_1-1.rdf",
    "http://www.cidoc-crm.org/cidoc-crm/": "cidoc-crm/CIDOC_CRM_v7.1.3.rdf",
    "http://purl.org/dc/terms/": "dcterms/dublin_core_terms.ttl",
    "http://www.w3.org/2004/02/skos/core#": "skos/skos.rdf",
    "http://www.w3.org/ns/shacl#": "shacl/shacl.ttl",
}


def parsed(package):
    graph = rdflib.Graph()
    for _, turtle in shipped(package):
        graph.parse(data=turtle, format="turtle")
    return graph


@pytest.fixture(scope="module")
def ontology():
    return parsed("ontology")


@pytest.fixture(scope="module")
def staff_export(demo, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "staff.nt"
    api.export(path, kb=demo, format="ntriples", view="staff")
    return rdflib.Graph().parse(path)


def iris(*graphs):
    return {
        t for graph in graphs for triple in graph for t in triple if isinstance(t, rdflib.URIRef)
    }


def test_every_term_has_a_definition_and_four_labels(ontology):
    terms = {t for t in ontology.subjects() if str(t).startswith((VV.iri, CONCEPT.iri))}
    assert len(terms) > 500
    for term in terms:
        labels = ontology.objects(term, RDFS.label | SKOS.prefLabel)
        assert {label.language.lower() for label in labels} == LANGUAGES, term
        is_only_named = str(term).startswith(CONCEPT["contentType/"])
        assert is_only_named or any(ontology.objects(term, SKOS.definition | RDFS.comment)), term


def test_every_term_of_ours_that_is_used_is_defined(ontology, staff_export):
    used = {t for t in iris(ontology, parsed("shapes"), staff_export) if str(t).startswith(VV.iri)}
    assert {term for term in used if (term, RDF.type, None) not in ontology} == set()


@pytest.mark.parametrize("namespace", SPECS)
def test_every_outside_term_exists_in_its_specification(namespace, shared, ontology, staff_export):
    defined = set(rdflib.Graph().parse(shared / "specs" / SPECS[namespace]).subjects())
    used = {
        t for t in iris(ontology, parsed("shapes"), staff_export) if str(t).startswith(namespace)
    }
    assert used
    assert used - defined == set()


def test_no_other_outside_vocabulary_is_used(ontology):
    known = (*SPECS, "https://w3id.org/vivavoce/", str(OWL), str(RDF), str(RDFS), str(rdflib.XSD))
    known += (str(rdflib.VANN),)
    assert {t for t in iris(ontology, parsed("shapes")) if not str(t).startswith(known)} == set()


def test_the_ontology_has_no_blank_node(ontology):
    # The store would name each afresh in every generation, and public answers would differ.
    assert not any(isinstance(term, rdflib.BNode) for triple in ontology for term in triple)


def test_the_owl_rl_closure_of_the_demo_has_no_contradiction_but_a_planted_one(staff_export):
    graph = rdflib.Graph()
    # Text takes no part in any rule that our ontology can fire, and triples the time.
    graph += (triple for triple in staff_export if not isinstance(triple[2], rdflib.Literal))
    planted = rdflib.URIRef("urn:example:confused")
    graph.add((planted, RDF.type, rdflib.URIRef(VV.Interview)))
    graph.add((planted, RDF.type, rdflib.URIRef(VV.VideoRecording)))
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    errors = list(
        graph.objects(None, rdflib.URIRef("http://www.daml.org/2002/03/agents/agent-ont#error"))
    )
    assert errors
    assert [error for error in errors if str(planted) not in error] == []


def test_the_demo_keeps_to_each_propertys_kind_and_datatype(ontology, staff_export):
    for _, predicate, value in staff_export:
        if (predicate, RDF.type, OWL.ObjectProperty) in ontology:
            assert isinstance(value, rdflib.URIRef), (predicate, value)
        if (predicate, RDF.type, OWL.DatatypeProperty) in ontology:
            assert isinstance(value, rdflib.Literal), (predicate, value)
            declared = ontology.value(predicate, RDFS.range)
            assert declared in (None, RDFS.Literal, value.datatype or rdflib.XSD.string), (
                predicate,
                value,
            )
