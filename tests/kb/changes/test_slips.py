"""Ordinary slips that once published what a narrator had restricted. The inputs are fiction."""

import pytest

from kb.model.views import View
from tests.support.desk import Desk
from tests.support.programs import ROOT

CASES = ROOT / "tests/fixtures/consent"
SLIPS = (CASES / "slips.txt").read_text("utf-8").splitlines()[1:]


def parsed(line):
    folder, _, rest = line.partition(": ")
    commands, *lists = (part.strip() for part in rest.split("|"))
    return pytest.param(
        folder, commands, *([w for w in part.split(", ") if w] for part in lists), id=commands
    )


@pytest.mark.parametrize(
    ("folder", "commands", "withheld", "public", "said"), [*map(parsed, SLIPS)]
)
def test_a_slip_publishes_nothing_and_is_named(kb, folder, commands, withheld, public, said):
    desk = Desk(kb, CASES / folder)
    for command in commands.split("; "):
        refusal = 2 if command.startswith("!attach") else 1
        output = desk(command.lstrip("!"), status=refusal if command[0] == "!" else 0)
    assert desk.shows(*withheld, *public) == public
    assert [words for words in said if words not in output] == [], output


REOPENINGS = [
    ("load open.csv; load closed.csv; load open.csv", "Change 2 closed it (load closed.csv"),
    ("load open.csv; load closed.csv; undo", "Change 2 closed it (load closed.csv"),
    ("load open.csv; remove OH-7; load open.csv", "It was removed by change 2 (remove, 20"),
    ("load open.csv; remove OH-7; undo", "It was removed by change 2"),
    (
        "load open.csv; config staff_only_fields dc:description; config staff_only_fields dc:narrator",
        "staff_only_fields dc:description dc:narrator",
    ),
]


@pytest.mark.parametrize("guarded", [False, True])
@pytest.mark.parametrize(("commands", "said"), REOPENINGS)
def test_publishing_what_was_withheld_is_named_and_can_be_guarded(kb, commands, said, guarded):
    desk, (*earlier, last) = Desk(kb, CASES / "record-reopened"), commands.split("; ")
    for command in earlier:
        desk(command)
    if guarded:
        desk("config guard_publishing on")
        before = desk.text(View.STAFF)
        refusal = desk(last, status=1 if last.startswith("load") else 2)
        assert ("OH-7" in refusal, said in refusal, "--allow-publishing" in refusal) == (True,) * 3
        assert (desk.shows("SECRET"), desk.text(View.STAFF)) == ([], before)
    output = desk(last + " --allow-publishing" * guarded)
    assert ("OH-7: Ann on the strike" in output, said in output) == (True, True), output
    assert desk.shows("SECRET")
