"""The manual's research questions give the answers that it shows."""

import re

import pytest

from tests.support.programs import ROOT

QUESTIONS = (ROOT / "docs/questions.md").read_text("utf-8").split("\n### ")[1:]


def test_there_are_twenty():
    assert len(QUESTIONS) == 20


@pytest.mark.parametrize("question", QUESTIONS, ids=lambda text: text.partition(".")[0])
def test_a_question_is_answered_in_both_languages(server, question):
    queries = dict(re.findall(r"```(\w+)\n(.*?)```", question, re.S))
    count, shown = re.search(r"^(\d+) rows?, such as: (.+)", question, re.M).groups()
    reply = server.sparql(queries["sparql"]).raise_for_status()
    assert "vivavoce-warnings" not in reply.headers
    names = reply.json()["head"]["vars"]
    rows = [[row[name]["value"] for name in names] for row in reply.json()["results"]["bindings"]]
    assert len(rows) == int(count)
    assert shown.split(" · ") in rows
    if "graphql" in queries:
        answer = server.post("/graphql", json={"query": queries["graphql"]}).json()
        assert "errors" not in answer
        assert repr(shown.split(" · ")[0]) in repr(answer["data"])
