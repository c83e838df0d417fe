"""The W3C SHACL validation report (SHACL, 3.6)."""

from collections.abc import Iterable

from kb.checking.results import Finding
from kb.model.problems import Problem
from kb.model.rdf import DCTERMS, RDF, SH, VVS, Graph, is_blank, is_literal, literal


def _copy_blank(source: Graph, node: str, target: Graph) -> None:
    """A path or shape without a name means nothing outside its graph."""
    if is_blank(node) and not target.about(node):
        for predicate in source.about(node):
            for value in source.objects(node, predicate):
                target.add(node, predicate, value)
                _copy_blank(source, value, target)


def validation_report(findings: Iterable[tuple[Problem, Finding]], shapes: Graph) -> Graph:
    graph, report = Graph(), "_:report"
    graph.add(report, RDF.type, SH.ValidationReport)
    for number, (problem, (focus, result)) in enumerate(findings):
        node = f"_:result{number}"
        place = (problem.file, problem.sheet, problem.cell or problem.place)
        said = {
            RDF.type: SH.ValidationResult,
            SH.focusNode: focus or literal(problem.file),
            SH.resultSeverity: result.severity if result else SH.Violation,
            SH.resultMessage: literal(f"{problem.message} {problem.remedy}".strip()),
            SH.sourceConstraintComponent: result.component if result else VVS.TypedTextComponent,
            SH.sourceShape: result and result.shape,
            SH.resultPath: result and shapes.value(result.shape, SH.path),
            SH.value: result and result.value and literal(result.value),
            DCTERMS.source: literal(", ".join(filter(None, place))),
        }
        if result and result.value.startswith(result.focus.rpartition("/")[0] + "/"):
            said[SH.value] = result.value
        graph.add(report, SH.result, node)
        for predicate, value in said.items():
            if value:
                graph.add(node, predicate, value)
                if not is_literal(value):
                    _copy_blank(shapes, value, graph)
    graph.add(report, SH.conforms, literal(SH.result not in graph.about(report)))
    return graph
