"""A SHACL result as a problem that an archivist can act on."""

from kb.checking.results import Result
from kb.model.description import Description
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.rdf import SH, VVS, Graph, is_blank, lexical, shorten
from kb.model.schema.ontology import in_language
from kb.model.values.model import Faulty, Remark, Severity

_SEVERITIES: dict[str, Severity] = {SH.Warning: "warning", SH.Info: "note"}


def explain_result(result: Result, description: Description, shapes: Graph) -> Problem:
    shape = result.shape
    paths = shapes.objects(shape, VVS.reportOn) or shapes.objects(shape, SH.path)
    paths = [path for path in paths if not is_blank(path)]
    path = next((p for p in paths if p in description.values), next(iter(paths), None))
    remark = _remark(result, description, path, shapes)
    clause = shapes.text(shape, VVS.clause)
    typed = (
        result.value
        if any(v.text == result.value for v in description.values.get(path or "", ()))
        else ""
    )
    return description.problem(path, remark, typed, clause)


def _remark(result: Result, description: Description, path: str | None, shapes: Graph) -> Remark:
    severity = _SEVERITIES.get(result.severity, "error")
    constraint = result.component.removeprefix(SH.iri).removesuffix("ConstraintComponent")
    values = description.values.get(path or "", ())
    for value in values:
        if isinstance(value, Faulty) and value.remark and value.text == result.value:
            return value.remark._replace(severity=severity)
    if message := in_language(shapes.objects(result.shape, SH.message), "en"):
        remedy = in_language(shapes.objects(result.shape, VVS.remedy), "en")
        code = constraint if is_blank(result.shape) else result.shape.rpartition("#")[2]
        return Remark(severity, code, message, remedy or worded("Correct the record."))
    field = description.profile.fields.get(path or "")
    if constraint == "MinCount":
        remedy = worded("Fill it in.")
        if field and not (field.in_key or field.governs):
            remedy = worded(
                "Fill it in, or write {word} if nobody knows.",
                word=word_for_unknown(field.language),
            )
        return Remark(severity, "required", worded("This field is required, and is empty."), remedy)
    if constraint == "MaxCount":
        most = shapes.text(result.shape, SH.maxCount)
        message = (
            worded("This field takes one value, but has more.")
            if most == "1"
            else worded("This field takes {most} values, but has more.", most=most)
        )
        return Remark(
            severity, "not-repeatable", message, worded("Keep one, or make a record for each.")
        )
    if field and field.reader == "address":
        message = worded("This is not a web address.")
        return Remark(
            severity, "address", message, worded("Give one that starts with https:// or http://.")
        )
    parameter = constraint[0].lower() + constraint[1:]
    limits = [shorten(lexical(t)) for t in shapes.objects(result.shape, SH[parameter])]
    rule = " ".join([f"sh:{parameter}", *(limit for limit in limits if not is_blank(limit))])
    return Remark(
        severity,
        constraint,
        worded("This breaks the rule {rule}.", rule=rule),
        worded("Correct the value."),
    )


def word_for_unknown(language: str) -> str:
    return {"ko": "미상", "zh-Hans": "不详", "zh-Hant": "不詳"}.get(language, "unknown")
