"""SHACL constraints compiled to Python functions.

What our own shapes need is compiled, and little more. Anything else raises NotCompiledError, and that shape
goes to pySHACL: no constraint is ever ignored.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from kb.checking.results import Result
from kb.model.rdf import (
    RDF,
    RDFS,
    SH,
    XSD,
    Graph,
    datatype,
    is_blank,
    is_literal,
    language,
    lexical,
    literal,
)

Path = Callable[[str], list[str]]
Test = Callable[[str], bool]
Constraint = Callable[[str, list[str]], Iterable[str]]
"""From a focus node and its values, the value of each failure ("" where there is none)."""
Validator = Callable[[str], list[Result]]

TARGETS = (SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.targetNode, SH.target)
_NOT_CONSTRAINTS = {
    *TARGETS,
    *(
        SH[name]
        for name in [
            "path",
            "name",
            "description",
            "order",
            "group",
            "message",
            "severity",
            "defaultValue",
        ]
    ),
}
_DECIMAL = re.compile(rf'"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"\^\^<{re.escape(XSD.decimal)}>')
_KINDS: dict[str, Test] = {
    SH.IRI: lambda term: not (is_literal(term) or is_blank(term)),
    SH.Literal: is_literal,
    SH.BlankNodeOrIRI: lambda term: not is_literal(term),
}
_PASSES: tuple[str, ...] = ()
_FAILS = ("",)


class NotCompiledError(Exception):
    pass


class Compiler:
    def __init__(self, shapes: Graph, data: Graph) -> None:
        self._shapes = shapes
        self._data = data
        self._compiling: set[str] = set()
        self._compiled: dict[str, Validator] = {}
        # The parameters of any constraint component that an institution has declared.
        self._parameters = {
            shapes.value(parameter, SH.path)
            for component in shapes.subjects(SH.parameter)
            for parameter in shapes.objects(component, SH.parameter)
        }

    def shape(self, shape: str) -> Validator:
        if shape not in self._compiled:
            if shape in self._compiling:
                raise NotCompiledError("a recursive shape")
            self._compiling.add(shape)
            try:
                self._compiled[shape] = self._compile(shape, with_properties=True)
            finally:
                self._compiling.discard(shape)
        return self._compiled[shape]

    def without_properties(self, shape: str) -> Validator:
        return self._compile(shape, with_properties=False)

    def _compile(self, shape: str, with_properties: bool) -> Validator:
        shapes = self._shapes
        path_node = shapes.value(shape, SH.path)
        path: Path = self._path(path_node) if path_node else lambda focus: [focus]
        severity = shapes.value(shape, SH.severity) or SH.Violation
        constraints: list[tuple[str, Constraint]] = []
        nested: list[Validator] = []
        for predicate in shapes.about(shape):
            if predicate in self._parameters:
                raise NotCompiledError(predicate)
            if predicate == SH.property:
                nested += map(
                    self.shape, shapes.objects(shape, predicate) if with_properties else ()
                )
            elif predicate.startswith(SH.iri) and predicate not in _NOT_CONSTRAINTS:
                name = predicate.removeprefix(SH.iri)
                component = SH[f"{name[0].upper()}{name[1:]}ConstraintComponent"]
                constraints += [
                    (component, self._constraint(name, argument))
                    for argument in shapes.objects(shape, predicate)
                ]
        passes_when_empty = path_node and shapes.about(shape).keys().isdisjoint(
            (SH.minCount, SH.hasValue, SH.equals)
        )

        def validate(focus: str) -> list[Result]:
            values = path(focus)
            if not values and passes_when_empty:
                return []
            results = [
                Result(focus, shape, component, severity, value and lexical(value))
                for component, constraint in constraints
                for value in constraint(focus, values)
            ]
            for validator in nested:
                for value in values:
                    results += validator(value)
            return results

        return validate

    def _path(self, node: str) -> Path:
        objects = self._data.objects
        if not is_blank(node):
            return lambda focus: objects(focus, node)
        if steps := [self._path(step) for step in self._shapes.members(node)]:

            def sequence(focus: str) -> list[str]:
                reached = [focus]
                for step in steps:
                    reached = list(dict.fromkeys(n for start in reached for n in step(start)))
                return reached

            return sequence
        repeated = self._shapes.value(node, SH.oneOrMorePath)
        if repeated is None:
            raise NotCompiledError("this kind of path")
        step = self._path(repeated)

        def one_or_more(focus: str) -> list[str]:
            reached = list(step(focus))
            seen = set(reached)
            for start in reached:
                fresh = [n for n in step(start) if n not in seen]
                seen.update(fresh)
                reached += fresh
            return reached

        return one_or_more

    def _constraint(self, name: str, argument: str) -> Constraint:
        objects = self._data.objects
        match name:
            case "minCount":
                least = _integer(argument)
                return lambda _, values: _FAILS if len(values) < least else _PASSES
            case "maxCount":
                most = _integer(argument)
                return lambda _, values: _FAILS if len(values) > most else _PASSES
            case "hasValue" if not is_literal(argument):
                return lambda _, values: _PASSES if argument in values else _FAILS
            case "equals":
                return lambda focus, values: sorted(set(objects(focus, argument)) ^ set(values))
            case "uniqueLang":
                # Only the literal true switches it on, not "1".
                return _repeated_languages if argument == literal(True) else lambda *_: _PASSES
            case "disjoint":
                return lambda focus, values: sorted(
                    set(objects(focus, argument)).intersection(values)
                )
            case "lessThanOrEquals":
                return lambda focus, values: _out_of_order(values, objects(focus, argument))
        passes = self._test(name, argument)
        return lambda _, values: [value for value in values if not passes(value)]

    def _test(self, name: str, argument: str) -> Test:
        """A constraint that each value meets or fails by itself."""
        match name:
            case "datatype" if argument == XSD.decimal:
                return lambda term: bool(_DECIMAL.fullmatch(term))
            case "datatype" if argument == XSD.string:
                return lambda term: term[0] == '"' == term[-1]
            case "nodeKind" if argument in _KINDS:
                return _KINDS[argument]
            case "class":
                return lambda term: self.is_instance(term, argument)
            case "in" if not any(map(is_literal, self._shapes.members(argument))):
                return set(self._shapes.members(argument)).__contains__
            case "minLength":
                shortest = _integer(argument)
                return lambda term: not is_blank(term) and len(lexical(term)) >= shortest
            case "maxLength":
                longest = _integer(argument)
                return lambda term: not is_blank(term) and len(lexical(term)) <= longest
            case "pattern":
                try:
                    search = re.compile(lexical(argument)).search
                except re.error as error:
                    raise NotCompiledError(str(error)) from None
                return lambda term: not is_blank(term) and search(lexical(term)) is not None
            case "not":
                negated = self.shape(argument)
                return lambda term: bool(negated(term))
            case "or":
                options = [self.shape(option) for option in self._shapes.members(argument)]
                return lambda term: not all(option(term) for option in options)
            case "and":
                parts = [self.shape(part) for part in self._shapes.members(argument)]
                return lambda term: not any(part(term) for part in parts)
            case "node":
                nested = self.shape(argument)
                return lambda term: not nested(term)
        raise NotCompiledError(name)

    def is_instance(self, term: str, owl_class: str) -> bool:
        types = self._data.objects(term, RDF.type)
        return owl_class in types or any(
            owl_class in self._data.reachable(own, RDFS.subClassOf) for own in types
        )


def _repeated_languages(_: str, values: list[str]) -> list[str]:
    tags = Counter(language(value) for value in values if is_literal(value))
    return ["" for tag, times in tags.items() if tag and times > 1]


def _integer(term: str) -> int:
    if datatype(term) != XSD.integer:
        raise NotCompiledError("a count that is not an integer")
    return int(lexical(term))


def _out_of_order(values: list[str], limits: list[str]) -> Iterator[str]:
    for value in values:
        for limit in limits:
            if not datatype(value) == datatype(limit) == XSD.date:
                raise NotCompiledError("a comparison of anything but dates")
            if value > limit:
                yield value
