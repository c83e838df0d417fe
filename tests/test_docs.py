"""The manual says what the product does."""

import re

import pytest
from typer.main import get_command

import api
from api.cli.main import app
from kb.storage.settings import SETTING_NAMES, Settings
from loaders.writing.exports import FORMATS
from tests.support.generated import generated
from tests.support.programs import ROOT, values

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_generated_files_are_current():
    stale = [
        path.name for path, content in generated().items() if path.read_text("utf-8") != content
    ]
    assert stale == [], "run: python -m tests.support.generated"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            headings = re.findall("^#+ (.+)", path.read_text("utf-8"), re.M)
            assert heading in [title.lower().replace(" ", "-") for title in headings]


def test_every_command_format_and_python_name_is_listed():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [
        n for n in (*get_command(app).commands, *api.__all__) if f"`{n}" not in text("reference.md")
    ] == []
    assert [name for name in FORMATS if f"{name}`" not in manual] == []


@pytest.mark.parametrize("name", SETTING_NAMES)
def test_every_setting_is_listed_with_its_default(name):
    default = getattr(Settings, name)
    shown = f"{default:g}" if isinstance(default, float) else str(default or "none")
    shown = "off" if default is False else shown
    assert re.search(rf"`{name}`[^|]*\| `?{re.escape(shown)}`? \|", text("server.md"))


def test_the_examples_of_a_map_and_a_field_work(kb, tmp_path):
    column_map, shape = (
        re.search(f"```{kind}\n(.*?)```", text("loading.md"), re.S)[1]
        for kind in ("toml", "turtle")
    )
    (tmp_path / "map.toml").write_text(column_map, "utf-8")
    (tmp_path / "t.csv").write_text("Call no.,title,Speaker,Status,Shelf\n1,Nets,A|B,Y,3\n")
    assert api.load(tmp_path / "t.csv", kb=kb, column_map=tmp_path / "map.toml")["problems"] == []
    assert values(kb, "?item a vv:Item ; vv:narrator/rdfs:label ?x", "public") == ["A", "B"]
    (kb / "profiles").mkdir()
    (kb / "profiles/own.ttl").write_text(shape, "utf-8")
    (tmp_path / "u.csv").write_text("identifier,title,shelf\n2,Boats,4\n")
    assert api.load(tmp_path / "u.csv", kb=kb)["problems"] == []
