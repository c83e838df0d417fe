"""Runs every shape: compiled where we can, by pySHACL where we cannot."""

from collections import defaultdict
from collections.abc import Callable, Collection
from enum import StrEnum

from kb.checking.compiled import TARGETS, Compiler, NotCompiledError, Validator
from kb.checking.results import Result
from kb.model.progress import SILENT, Progress
from kb.model.rdf import OWL, RDF, RDFS, SH, Graph


class Engine(StrEnum):
    COMPILED = "compiled"
    PYSHACL = "pyshacl"


def validate_graph(
    data: Graph,
    shapes: Graph,
    engine: Engine = Engine.COMPILED,
    skip: Collection[str] = (),
    progress: Progress = SILENT,
) -> list[Result]:
    """The results for every focus node but those in `skip`."""
    results: list[Result] = []
    handed_over: dict[str, list[str] | None] | None = None
    if engine is Engine.COMPILED:
        results, handed_over = run_compiled(data, shapes, skip, progress)
    if handed_over is None or handed_over:
        from kb.checking.reference import run_pyshacl

        progress.update("Checking with pySHACL")
        results += run_pyshacl(data, shapes, handed_over)
    return sorted(result for result in results if result.focus not in skip)


def run_compiled(
    data: Graph, shapes: Graph, skip: Collection[str] = (), progress: Progress = SILENT
) -> tuple[list[Result], dict[str, list[str] | None]]:
    """The results, and the shapes that are left for pySHACL with their focus nodes."""
    compiler = Compiler(shapes, data)
    instances = _instances(data)
    results: list[Result] = []
    handed_over: dict[str, list[str] | None] = {}
    work: list[tuple[str, Callable[[str], Validator], list[str]]] = []
    for shape, node in shapes.nodes.items():
        is_class = not {RDFS.Class, OWL.Class}.isdisjoint(node.get(RDF.type, ()))
        is_shape = not {SH.NodeShape, SH.PropertyShape}.isdisjoint(node.get(RDF.type, ()))
        classes = {*node.get(SH.targetClass, ()), *([shape] if is_class and is_shape else [])}
        if node.keys() & set(TARGETS) - {SH.targetClass, SH.targetSubjectsOf, SH.targetNode}:
            handed_over[shape] = None
            continue
        targeted = [n for owl_class in classes for n in instances.get(owl_class, ())]
        targeted += [n for p in node.get(SH.targetSubjectsOf, ()) for n in data.subjects(p)]
        targeted += node.get(SH.targetNode, ())
        focus = [n for n in dict.fromkeys(targeted) if n not in skip]
        if not focus:
            continue
        if SH.path in node or not _compiles(compiler.without_properties, shape):
            work.append((shape, compiler.shape, focus))
        else:
            # Field by field, so that one unusual field does not send a whole profile to pySHACL.
            work.append((shape, compiler.without_properties, focus))
            work += [(field, compiler.shape, focus) for field in shapes.objects(shape, SH.property)]
    for done, (shape, compile_shape, focus) in enumerate(work):
        progress.update("Checking", done, len(work))
        try:
            validate = compile_shape(shape)
            results += [result for node in focus for result in validate(node)]
        except NotCompiledError:
            if (nodes := handed_over.setdefault(shape, [])) is not None:
                nodes += focus
    return results, handed_over


def _compiles(compile_shape: Callable[[str], Validator], shape: str) -> bool:
    try:
        compile_shape(shape)
    except NotCompiledError:
        return False
    return True


def _instances(data: Graph) -> dict[str, list[str]]:
    direct: dict[str, list[str]] = defaultdict(list)
    for subject, node in data.nodes.items():
        for owl_class in node.get(RDF.type, ()):
            direct[owl_class].append(subject)
    instances: dict[str, list[str]] = defaultdict(list)
    for owl_class, subjects in direct.items():
        for above in data.reachable(owl_class, RDFS.subClassOf):
            instances[above] += subjects
    return instances
