"""Parallel cells, whose values pair by position."""

from collections import defaultdict
from collections.abc import Iterator

from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.values.model import Remark
from kb.model.values.splitting import says_none, says_unknown


def pairing_problems(record: Description) -> Iterator[Problem]:
    unpaired: dict[str, list[str]] = defaultdict(list)
    for path, values in record.values.items():
        field = record.profile.fields[path]
        titles = record.values.get(field.roles_from or "", ())
        if titles and len(titles) != len(values):
            must_pair = "mustPair" in field.checks
            yield record.problem(field.roles_from, _titles(len(values), len(titles), must_pair))
        if not (link := field.one_per or field.about):
            continue
        subjects = len(record.values.get(link, ()))
        if field.one_per and len(values) not in (1, subjects):
            name = record.profile.fields[link].name
            yield record.problem(path, _too_many(len(values), name, subjects), values[-1].text)
        elif field.about and 1 < subjects != len(values):
            is_said = not all(says_unknown(v.text) or says_none(v.text) for v in values)
            unpaired[link] += [field.name] * is_said
    yield from (
        record.problem(link, _for_nobody(names)) for link, names in unpaired.items() if names
    )


def _titles(names: int, titles: int, must_pair: bool) -> Remark:
    message = worded(
        "There are {names} names but {titles} titles, and they pair in order.",
        names=names,
        titles=titles,
    )
    remedy = worded("Give one title a name; leave a gap (局長;;技正) for a name without one.")
    return Remark("error" if must_pair else "warning", "pairs", message, remedy)


def _too_many(values: int, link: str, subjects: int) -> Remark:
    message = worded(
        "This field takes one value for each {link}. It has {values} for {subjects}.",
        link=link,
        values=values,
        subjects=subjects,
    )
    return Remark("error", "not-repeatable", message, worded("Give one each, in the same order."))


def _for_nobody(fields: list[str]) -> Remark:
    message = worded(
        "Several are named here, so these stay with the record and describe none of them: {fields}.",
        fields=" | ".join(fields),
    )
    return Remark("warning", "unpaired", message, worded("Give one each, in the same order."))
