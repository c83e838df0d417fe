"""A standard's rules on media files, from its media.toml.

A rule holds for one `kind` of medium, `when` the options and the format are among those it lists.
It holds one `fact` to `one_of`, `at_least`, `at_most` or `between`. Its `level` is shall or should.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.schema.profile import Standard
from kb.model.schema.schema import standard_data
from kb.model.values.model import Severity

ABSENT = "none"
_FACTS = {
    "format": (worded("format"), ""),
    "pixels": (worded("number of pixels"), ""),
    "resolution": (worded("resolution"), ""),
    "ppi": (worded("pixel density"), " ppi"),
    "colour_bits": (worded("colour depth"), " bit"),
    "compression": (worded("compression"), ""),
    "aspect": (worded("aspect ratio"), ""),
    "frame_rate": (worded("frame rate"), " fps"),
    "scan": (worded("scan type"), ""),
    "video_codec": (worded("video codec"), ""),
    "video_bit_rate": (worded("video bit rate"), " bit/s"),
    "audio_codec": (worded("audio codec"), ""),
    "audio_bit_rate": (worded("audio bit rate"), " bit/s"),
    "audio_bits": (worded("sample depth"), " bit"),
    "sample_rate": (worded("sample rate"), " Hz"),
    "channels": (worded("number of channels"), ""),
    "line_length": (worded("length of the longest line"), ""),
    "punctuation": (worded("punctuation"), ""),
}
# An encoder that is set to a bit rate lands a little to either side of it.
_BIT_RATE_MARGIN = 0.98
# Which of the ways of making a file each medium can have. Any other is taken for new.
_WAYS = {
    "image": ("copied", "scanned"),
    "audio": ("digitised",),
    "video": ("digitised", "dvd", "vcd", "edited"),
}


@dataclass(frozen=True)
class MediaFile:
    path: Path
    name: str
    """From the folder that was given."""
    medium: str
    size: int
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def stem(self) -> str:
        return narrow(PurePosixPath(self.name).stem)

    @property
    def format(self) -> str:
        return str(self.facts.get("format", ""))


@dataclass(frozen=True)
class Making:
    """How the files were made, and what they are for."""

    made: tuple[str, ...] = ()
    original: str = "print"
    detail: str = "ordinary"
    copy: str = "any"

    def of(self, file: MediaFile) -> dict[str, str]:
        ways = (*self.made, *["scanned"] * ("digitised" in self.made))
        made = next((way for way in ways if way in _WAYS.get(file.medium, ())), "new")
        return {
            "made": made,
            "original": self.original,
            "detail": self.detail,
            "copy": self.copy,
            "format": file.format,
        }


def shown(fact: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return "×".join(map(str, value))
    return value if isinstance(value, str) else f"{value:.12g}{_FACTS[fact][1]}"


def technical_details(file: MediaFile) -> str:
    told = (
        fact
        for fact in _FACTS
        if fact in file.facts and fact not in ("format", "pixels", "resolution", "punctuation")
    )
    return "; ".join(f"{_FACTS[fact][0]} {shown(fact, file.facts[fact])}" for fact in told)


def _required(rule: dict[str, Any]) -> str:
    if "one_of" in rule:
        return " / ".join(rule["one_of"])
    if "between" in rule:
        return " – ".join(dict.fromkeys(shown(rule["fact"], bound) for bound in rule["between"]))
    return (
        f"≥ {shown(rule['fact'], rule['at_least'])}"
        if "at_least" in rule
        else f"≤ {shown(rule['fact'], rule['at_most'])}"
    )


def _holds(rule: dict[str, Any], value: Any) -> bool:
    if "one_of" in rule or value == ABSENT:
        return value in rule.get("one_of", ())
    if isinstance(value, tuple):
        # A picture that stands upright has the same resolution.
        return all(
            side >= least
            for side, least in zip(sorted(value), sorted(rule["at_least"]), strict=True)
        )
    lowest, highest = rule.get("between") or (
        rule.get("at_least", 0),
        rule.get("at_most", float("inf")),
    )
    return bool(
        lowest * (_BIT_RATE_MARGIN if rule["fact"].endswith("bit_rate") else 1) <= value <= highest
    )


def severity_of(rule: dict[str, Any]) -> Severity:
    return "error" if rule["level"] == "shall" else "warning"


def file_fault(
    file: str,
    severity: Severity,
    code: str,
    message: str,
    remedy: str,
    clause: str = "",
    found: tuple[str, str, str] | None = None,
) -> Problem:
    """`found` is the fact, its value, and what it should be."""
    fact, value, required = found or (None, "", None)
    return Problem(
        severity,
        file,
        None,
        None,
        None,
        fact,
        value,
        message,
        remedy,
        clause,
        code,
        required=required,
    )


def check_facts(file: MediaFile, standard: Standard, making: Making) -> Iterator[Problem]:
    circumstances = making.of(file)
    for rule in standard_data(standard.id, "media").get("rule", ()):
        if rule["kind"] != file.medium or not all(
            circumstances[k] in v for k, v in rule.get("when", {}).items()
        ):
            continue
        fact, required, clause = (
            rule["fact"],
            _required(rule),
            f"{standard.citation}, {rule['clause']}",
        )
        name, value = _FACTS[fact][0], file.facts.get(fact)
        if value is None:
            message = worded(
                "The {fact} cannot be read from this file. The rule asks for {required}.",
                fact=name,
                required=required,
            )
            yield file_fault(
                file.name,
                "warning",
                "not-measured",
                message,
                worded("Check it by hand."),
                clause,
                (fact, "", required),
            )
        elif not _holds(rule, value):
            message = worded(
                "The {fact} is {value}, and the rule asks for {required}.",
                fact=name,
                value=shown(fact, value),
                required=required,
            )
            remedy = worded(
                "Make the file again. If it was made in another way, say so with --made."
            )
            if "longest_line" in file.facts and fact == "line_length":
                remedy = worded(
                    "Break it. It is line {line} of the file.", line=file.facts["longest_line"]
                )
            elif fact == "punctuation":
                remedy = worded(
                    "Put full-width spaces in their place. The first is on line {line}.",
                    line=file.facts["punctuated_line"],
                )
            yield file_fault(
                file.name,
                severity_of(rule),
                fact,
                message,
                remedy,
                clause,
                (fact, shown(fact, value), required),
            )


def check_names(files: Iterable[MediaFile], standard: Standard) -> Iterator[Problem]:
    naming = standard_data(standard.id, "media")["naming"]
    first: dict[tuple[str, str], MediaFile] = {}
    clause = f"{standard.citation}, {naming['clause']}"
    for file in files:
        twin = first.setdefault((file.stem, file.format), file)
        if not re.fullmatch(naming.get("pattern", ".*"), file.stem):
            message, remedy = (
                worded("The name is off the standard's pattern."),
                worded("Write it as {expected}.", expected=naming["example"]),
            )
            yield file_fault(
                file.name,
                severity_of(naming),
                "name",
                message,
                remedy,
                clause,
                ("name", file.stem, naming["example"]),
            )
        elif naming.get("unique") and twin is not file:
            message = worded("{other} has the same name and format.", other=twin.name)
            yield file_fault(
                file.name,
                severity_of(naming),
                "same-name",
                message,
                worded("Number the two."),
                clause,
            )
