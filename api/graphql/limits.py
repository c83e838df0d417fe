"""Refuses a query that would be too much work, before it is validated or run."""

from collections.abc import Mapping
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLNamedType,
    GraphQLSchema,
    InlineFragmentNode,
    OperationDefinitionNode,
    SelectionSetNode,
    get_named_type,
    get_nullable_type,
    is_list_type,
    value_from_ast_untyped,
)

from api.graphql.connections import DEFAULT_PAGE, LARGEST_PAGE
from kb.model.errors import QueryError

DEEPEST, MOST_ALIASES, MOST_FIELDS, MOST_COST, MOST_TOKENS = 15, 30, 500, 50_000, 5_000
_MOST_IDLE = 4 * MOST_FIELDS
"""Fields in all the other operations of a document, which are validated but not run."""
_PLAIN_LIST = 3
_EXPENSIVE = {"path": 10_000, "search": 500, "facets": 2_000, "fields": 5}
_LOOK_UP = 5


class _Walk:
    """Fragments count wherever they are spread, and the walk stops at the first limit passed."""

    def __init__(self, schema: GraphQLSchema, document: DocumentNode, is_run: bool) -> None:
        self._schema = schema
        self.fragments = {
            d.name.value: d for d in document.definitions if isinstance(d, FragmentDefinitionNode)
        }
        self.spread: set[str] = set()
        self.variables: dict[str, Any] = {}
        self._selections = self._aliases = self._cost = 0
        self._most = (MOST_FIELDS, MOST_ALIASES) if is_run else (_MOST_IDLE, _MOST_IDLE)

    def selections(
        self,
        selected: SelectionSetNode,
        parent: GraphQLNamedType | None,
        depth: int,
        times: int,
        page: int,
    ) -> None:
        for selection in selected.selections:
            self._selections += 1
            _at_most(self._selections, self._most[0], "fields and fragments")
            if isinstance(selection, FieldNode):
                self._field(selection, parent, depth + 1, times, page)
                continue
            fragment: Any = selection
            if isinstance(selection, FragmentSpreadNode):
                self.spread.add(selection.name.value)
                fragment = self.fragments.get(selection.name.value)
            if isinstance(fragment, FragmentDefinitionNode | InlineFragmentNode):
                condition = fragment.type_condition
                on = self._schema.get_type(condition.name.value) if condition else parent
                self.selections(fragment.selection_set, on, depth, times, page)

    def _field(
        self, node: FieldNode, parent: GraphQLNamedType | None, depth: int, times: int, page: int
    ) -> None:
        name = node.name.value
        field = getattr(parent, "fields", {}).get(name)
        self._aliases += node.alias is not None
        _at_most(self._aliases, self._most[1], "aliases")
        if field is None:
            # Introspection, which the library limits, or a mistake, which validation reports.
            if node.selection_set:
                self.selections(node.selection_set, None, 0, 1, 1)
            return
        _at_most(depth, DEEPEST, "levels of depth")
        paged = "first" in field.args
        self._cost += times * _EXPENSIVE.get(name, _LOOK_UP if paged else 1)
        if self._cost > MOST_COST:
            raise QueryError(
                f"The query's cost is over the limit of {MOST_COST:,}. Page sizes multiply as "
                "lists nest: lower first, or ask for less."
            )
        if paged:
            given = {
                a.name.value: value_from_ast_untyped(a.value, self.variables)
                for a in node.arguments or ()
            }
            sizes = [
                size for key in ("first", "last") if isinstance(size := given.get(key), int | float)
            ]
            page = int(min(max(1, *sizes), LARGEST_PAGE)) if sizes else DEFAULT_PAGE
        elif is_list_type(get_nullable_type(field.type)):
            times *= page if name in ("edges", "nodes") else _PLAIN_LIST
        if node.selection_set:
            self.selections(node.selection_set, get_named_type(field.type), depth, times, page)


def _at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise QueryError(f"The query is over the limit of {limit} {what}. Ask for less.")


def check_limits(
    schema: GraphQLSchema, document: DocumentNode, variables: Mapping[str, Any], chosen: str | None
) -> None:
    walk, idle = _Walk(schema, document, is_run=True), _Walk(schema, document, is_run=False)
    for operation in document.definitions:
        if not isinstance(operation, OperationDefinitionNode):
            continue
        if chosen and not (operation.name and operation.name.value == chosen):
            idle.selections(operation.selection_set, None, 0, 1, 1)
        else:
            walk.variables = {
                definition.variable.name.value: value_from_ast_untyped(definition.default_value)
                for definition in operation.variable_definitions or ()
                if definition.default_value
            } | dict(variables)
            walk.selections(operation.selection_set, schema.query_type, 0, 1, 1)
    # Validation compares fields in pairs, in unused fragments too.
    for definition in document.definitions:
        if isinstance(definition, FragmentDefinitionNode):
            name = definition.name.value
            if name not in walk.spread | idle.spread or walk.fragments[name] is not definition:
                walk.selections(definition.selection_set, None, 0, 1, 1)
