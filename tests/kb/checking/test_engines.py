"""The compiled validator gives pySHACL's results, and together they pass the W3C core tests."""

from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from kb.checking.engine import Engine, run_compiled, validate_graph
from kb.model.rdf import RDF, SH, VV, XSD, Graph, Namespace, is_blank, literal
from tests.support.archives import Archive
from tests.support.programs import ROOT
from tests.support.rows import SCHEMA, sample, under_all_headers

SHT = Namespace("http://www.w3.org/ns/shacl-test#")
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
BAD_CELLS = [
    "",
    "不详",
    "20200230",
    "19000101",
    "甲 ; 乙",
    "x" * 400,
    "비공개",
    "제한적 공개",
    "手稿",
    "ftp://x",
    "7",
]
BAD_TERMS = [literal(""), literal(3), '"a"@ko', f'"x"^^<{XSD.date}>', VV.Item, "_:node"]
COMPARED = {
    SCHEMA.shapes.value(shape, end)
    for shape in SCHEMA.shapes.subjects(SH.lessThanOrEquals)
    for end in (SH.path, SH.lessThanOrEquals)
}


def corrupt_row(random, profile):
    cells = under_all_headers(profile)
    for field in random.sample(list(profile.fields.values()), min(8, len(profile.fields))):
        twice = f"{sample(field)} ; {sample(field, 1)}"
        cells[field.full_name] = random.choice([*BAD_CELLS, twice, sample(field)])
    return cells


def corrupt_graph(random, graph):
    """Also what no table could give: wrong kinds of term, and loops."""
    records = graph.subjects(VV.sourceFile)
    said = [triple for triple in graph if triple[0] in records and triple[1] != RDF.type]
    dropped = set(random.sample(said, len(said) // 20))
    corrupted = Graph()
    corrupted.update(triple for triple in graph if triple not in dropped)
    for subject, predicate, _ in random.sample(said, len(said) // 10):
        # pySHACL gives up on a comparison with a blank node.
        terms = BAD_TERMS[:-1] if predicate in COMPARED else BAD_TERMS
        corrupted.add(subject, predicate, random.choice([*terms, subject]))
    return corrupted


@settings(max_examples=4, phases=[Phase.generate])
@given(random=st.randoms(use_true_random=True))
def test_the_engines_agree_on_corruptions_of_every_profile(random):
    tables = [[corrupt_row(random, p) for _ in range(2)] for p in SCHEMA.profiles.values()]
    graph = corrupt_graph(random, Archive(*tables).catalogue.staff_graph)
    compiled, reference = (
        Counter(result[:4] for result in validate_graph(graph, SCHEMA.shapes, engine))
        for engine in Engine
    )
    assert compiled == reference
    assert len({component for _, _, component, _ in compiled}) >= 7
    assert all(graph.subjects(RDF.type, profile.iri) for profile in SCHEMA.profiles.values())


def test_our_own_shapes_need_no_hand_over():
    tables = [[under_all_headers(profile)] for profile in SCHEMA.profiles.values()]
    assert run_compiled(Archive(*tables).staff.graph, SCHEMA.shapes)[1] == {}


def parsed(iri):
    graph = Graph()
    graph.parse_turtle(Path(urlsplit(iri).path).read_bytes(), iri)
    return graph


def comparable(focus, shape, component, severity):
    return "" if is_blank(focus) else focus, "" if is_blank(shape) else shape, component, severity


def w3c_case(path):
    """Whether it passed, and whether it did so without pySHACL."""
    manifest = parsed(path.resolve().as_uri())
    (case,) = manifest.subjects(RDF.type, SHT.Validate)
    action, report = (manifest.value(case, part) for part in (MF.action, MF.result))
    data, shapes = (
        parsed(manifest.value(action, part)) for part in (SHT.dataGraph, SHT.shapesGraph)
    )
    parts = (SH.focusNode, SH.sourceShape, SH.sourceConstraintComponent, SH.resultSeverity)
    expected = Counter(
        comparable(*(manifest.value(result, part) for part in parts))
        for result in manifest.objects(report, SH.result)
    )
    found = Counter(comparable(*result[:4]) for result in validate_graph(data, shapes))
    return found == expected, not run_compiled(data, shapes)[1]


def test_the_w3c_core_suite(shared):
    folder = shared / "specs/shacl-test-suite/core"
    cases = [
        path for path in sorted(folder.glob("*/*.ttl")) if "sht:Validate" in path.read_text("utf-8")
    ]
    outcomes = {f"{path.parent.name}/{path.stem}": w3c_case(path) for path in cases}
    assert [name for name, (passed, _) in outcomes.items() if not passed] == []
    native = sum(natively for _, natively in outcomes.values())
    manual = (ROOT / "docs/performance.md").read_text("utf-8")
    assert f"all {len(cases)} W3C SHACL core tests, {native} of them without pySHACL" in " ".join(
        manual.split()
    )
