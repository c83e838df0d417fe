"""The forms that are made from the shapes."""

import shutil
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest

import api
from api.operations.loading import batch_reader
from api.site.staff.boxes import as_typed, boxes_of
from api.site.staff.guard import Form
from kb.answers.drafts import Draft
from kb.model.rdf import DCTERMS, VV
from kb.storage.directory import Directory
from loaders.mapping.batches import ReadOptions
from tests.support.clerk import Clerk
from tests.support.desk import Desk
from tests.support.ferry import FERRY, editing, own_id
from tests.support.media import picture, srt, wav
from tests.support.programs import ROOT, serving, titles, values
from tests.support.rows import SCHEMA, as_csv, row


@pytest.fixture(scope="module")
def own_demo(demo, tmp_path_factory):
    kb = shutil.copytree(demo, tmp_path_factory.mktemp("forms") / "kb")
    with serving(kb) as server:
        yield kb, Clerk(server, kb, name="forms")


def save_each_unchanged(kb, clerk, records):
    before = Directory(kb).pointer().change
    for iri in records:
        (form,) = clerk.open(f"/staff/edit/{iri[-20:]}").page.xpath("//main//form")
        content = urlencode(
            [(name, text.replace("\n", "\r\n")) for name, text in form.form_values()]
        )
        assert (
            clerk.client.post(clerk.reply.url, content=content, follow_redirects=False).status_code
            == 303
        ), iri
    assert "Nothing had changed" in clerk.open("/staff").text
    assert Directory(kb).pointer().change == before


def some_of_each_profile(kb, most):
    found = (values(kb, f"?x a <{profile.iri}>") for profile in SCHEMA.profiles.values())
    return [iri for iris in found for iri in iris[:: -(-len(iris) // most) or 1]]


def test_saving_an_unchanged_form_of_the_demo_changes_nothing(own_demo):
    records = some_of_each_profile(own_demo[0], 1000)
    assert len(records) > 280
    save_each_unchanged(*own_demo, records)


def test_saving_an_unchanged_form_of_a_real_record_changes_nothing(shared, kb):
    for name in ("ead2002", "ohms-idaho-lcoh", "dspace-exports"):
        assert api.load(shared / "real" / name, kb=kb, open_by_default=True)["loaded"]
    with serving(kb) as server:
        save_each_unchanged(kb, Clerk(server, kb), some_of_each_profile(kb, 12))


REAL = {
    **dict.fromkeys(("ead-atom-strathclyde", "ead2002", "ead3", "dspace-exports")),
    **dict.fromkeys(("ohms-idaho-lcoh", "ohms-science-history", "rico-strathclyde")),
    "ich-cn-national/subitems_full.csv": "ich-list",
    "ich-cn-national/inheritors_full.csv": "ich-bearers",
    "oralhist-csv-idaho/lcoh_export.csv": "idaho-lcoh",
    "tw-academia-historica/mynewfile1.csv": "academia-historica",
    "tw-academia-historica/AHTWH_export_20230321224152.csv": "taiwan-historica",
}


def as_a_browser_sends(box, text):
    if box.is_closed_list:
        return text if text in dict(box.choices) else ""
    return text if box.is_long else text.replace("\n", "")


@pytest.mark.parametrize("name", REAL)
def test_the_boxes_of_every_real_record_give_it_back(shared, name):
    options = ReadOptions(REAL[name] and ROOT / f"examples/maps/{REAL[name]}.toml")
    records = batch_reader(None, options).read_paths([shared / "real" / name]).records
    desk = SimpleNamespace(view=SimpleNamespace(schema=SCHEMA), language="en")
    assert records
    for record in records:
        draft = Draft(SCHEMA.profile(record.profile), record.cells, record.extras)
        boxes = (box for _, group in boxes_of(desk, draft, []) for box in group)
        sent = [(box.name, as_a_browser_sends(box, text)) for box in boxes for text in box.texts]
        sent += [(f"extra:{header}", text) for header, text in record.extras]
        assert as_typed(Form(sent), draft, SCHEMA).says_the_same_as(draft), record.place


def test_an_edit_changes_its_own_field_alone_in_every_profile(own_demo):
    kb, clerk = own_demo
    for profile in SCHEMA.profiles.values():
        assert clerk.open(f"/staff/new?profile={profile.id}").reply.status_code == 200
        prose = [
            f
            for f in profile.fields.values()
            if f.reader == "text" and f.wording == "prose" and not f.in_key
        ]
        for iri in (
            values(kb, f"?x a <{profile.iri}>")[:1]
            if prose and profile.standard.id != "work"
            else ()
        ):
            clerk.open(f"/staff/edit/{iri[-20:]}")
            (name,) = clerk.page.xpath("//div[@class='box']/@id")[
                list(profile.fields.values()).index(prose[0]) :
            ][:1]
            assert "Saved." in clerk.press("Save", {name: "Anew"}).text, (
                profile.id,
                clerk.text[:400],
            )
            (record,) = Desk(kb).json(f"history --change {Directory(kb).pointer().change}")[0][
                "records"
            ]
            assert {f["field"] for f in record["fields"]} <= {
                prose[0].full_name,
                profile.fields.get(VV.revisedOn, prose[0]).full_name,
            }


@pytest.mark.parametrize(
    ("profile", "field", "offered"),
    [
        ("dc", "identifier", "EN-05"),
        ("nlk-video", "동영상 관리번호", "{컬렉션명}-{면담자}-{구술자}-V-1"),
    ],
)
def test_the_next_number(own_demo, profile, field, offered):
    assert own_demo[1].open(f"/staff/new?profile={profile}").value(field) == offered


@pytest.mark.parametrize(
    "profile", ["dat59", "nlk-audio", "nlk-image", "photo-item", "wht99", "papers"]
)
def test_a_copy_of_the_last_record_is_a_valid_new_one(own_demo, profile):
    kb, clerk = own_demo
    before = len(titles(kb))
    assert "Saved." in clerk.open(f"/staff/new?profile={profile}&copy=last").press("Save").text, (
        clerk.text[:600]
    )
    assert len(titles(kb)) == before + 1
    assert not [number for number in values(kb, "?i dcterms:identifier ?x") if "{" in number]


def test_a_copy_does_not_publish_what_a_closed_passage_hides(clerk, kb, load):
    closed = {"closed passage": "00:10:00, 00:12:00, the smuggling, for good"}
    load(dc=[FERRY | closed | {"description": "She tells of the smuggling."}])
    assert not Desk(kb).shows("smuggling")
    clerk.open(f"/staff/new?profile=dc&copy={own_id(kb)}")
    assert "what the original withholds: description" in clerk.text
    assert "Saved." in clerk.press("Save", {"title": "Ferry again"}).text
    assert Desk(kb).shows("smuggling", "Ferry again") == ["Ferry again"]


def test_an_item_starts_from_its_interview(own_demo):
    kb, clerk = own_demo
    interview = values(kb, '?x a vv:Interview ; vv:narrator/rdfs:label "오만석"')[0][-20:]
    clerk.open(f"/id/{interview}").follow(
        "+ " + SCHEMA.ontology.label(SCHEMA.profile("nlk-audio").iri, "en")
    )
    assert (clerk.value("관리번호"), clerk.value("구술자")) == ("N001-I01", "오만석")
    assert clerk.value("음성(녹음) 관리번호").endswith("-A-2")


def test_an_error_stands_at_its_field_and_nothing_typed_is_lost(clerk, kb):
    clerk.open("/staff/new?profile=dc").press(
        "Save", {"title": "<b>Nets", "closed until": "2020-02-30"}
    )
    assert clerk.page.xpath("//div[@class='box faulty']/@id") == ["field:closed until"]
    assert (clerk.value("identifier"), clerk.value("title")) == ("OH-010", "<b>Nets")
    clerk.press("Save", {"closed until": "", "identifier": "OH-009"})
    assert "already has this number" in clerk.text
    clerk.press("Save", {"identifier": "OH-010"})
    assert "/id/" in str(clerk.reply.url)
    assert (titles(kb), titles(kb, "public")) == (["<b>Nets", "Ferry"], ["Ferry"])


def test_what_was_typed_outlives_the_sign_in(clerk, kb):
    editing(clerk, kb).client.cookies.clear()
    assert "Boats" in clerk.press("Save", {"title": "Boats"}).text
    assert titles(kb) == ["Ferry"]
    clerk.press("Sign in", {"token": "wrong"})
    assert "Saved." in clerk.press("Sign in", {"token": clerk.token}).text
    assert titles(kb) == ["Boats"]


def test_the_second_to_save_is_shown_the_difference(site, clerk, kb):
    other = editing(Clerk(site, kb, name="other"), kb)
    editing(clerk, kb).press("Save", {"title": "Boats", "date": "1962"})
    other.press("Save", {"title": "Rafts", "description": "Of pine."})
    assert other.page.xpath("//ins//text()") == ["Boats", "1962"]
    assert titles(kb) == ["Boats"]
    other.press("Save")
    assert values(
        kb, "?i a vv:Item ; dcterms:title|dcterms:description|dcterms:date/rdfs:label ?x"
    ) == ["1962", "Of pine.", "Rafts"]


def test_no_other_site_can_write(clerk, kb):
    typed = {"profile": "dc", "field:identifier": "X", "field:title": "Forged"}
    key = clerk.page.xpath("//input[@name='key']/@value")[0]
    assert clerk.client.post("/staff/new", data=typed).status_code == 403
    foreign = clerk.client.post(
        "/staff/new", data=typed | {"key": key}, headers={"Sec-Fetch-Site": "same-site"}
    )
    assert (foreign.status_code, "Forged" in foreign.text, titles(kb)) == (403, False, ["Ferry"])


def test_an_older_sheet_says_which_edits_it_would_undo(clerk, kb):
    editing(clerk, kb).press("Save", {"narrator": "Anne Lee", "extra:Shelf": "4"})
    clerk.open("/staff/upload").press(
        "Check", files=[("old.csv", as_csv([FERRY | {"title": "Ferries"}]))]
    )
    assert "undoes an edit to the narrator of OH-009" in clerk.text
    assert clerk.text.count("undoes an edit to the title") == 0
    assert "Anne Lee" in clerk.page.xpath("//del//text()")


def test_a_new_number_is_confirmed_once_and_the_files_follow(clerk, kb, tmp_path):
    clerk.open(f"/id/{own_id(kb)}").press(
        "Add", files=[("a.wav", wav(tmp_path / "a.wav").read_bytes())]
    )
    assert (
        "permanent address changes"
        in editing(clerk, kb).press("Save", {"identifier": "OH-090"}).text
    )
    assert "a.wav" in clerk.press("Save").text
    assert values(kb, "?i a vv:Item ; vv:carrier [] ; dcterms:identifier ?x") == ["OH-090"]
    Desk(kb)("check --files")


def test_emptying_a_restriction_lifts_it_after_one_confirmation(clerk, kb):
    editing(clerk, kb).press("Save", {"pseudonym": "Rose"})
    assert Desk(kb).shows("Ann Lee") == []
    assert "would be published" in editing(clerk, kb).press("Save", {"pseudonym": ""}).text
    clerk.press("Publish these")
    assert Desk(kb).shows("Ann Lee") == ["Ann Lee"]


def test_files_are_for_staff_until_they_are_published(site, clerk, kb, tmp_path):
    words = srt(tmp_path / "a.srt", ("00:01", "00:02", "the herons"))
    sent = [
        ("../../a.srt", words.read_bytes()),
        ("b.png", picture(tmp_path / "b.png").read_bytes()),
    ]
    clerk.open(f"/id/{own_id(kb)}").press("Add", files=sent)
    assert len(list(kb.glob("uploads/*/*"))) == 2
    assert Desk(kb).shows("herons", "servedFile") == []
    for _ in sent:
        assert "would be published" in clerk.press("Publish it").text
        clerk.press("Publish these")
    assert Desk(kb).shows("herons", "servedFile") == ["herons", "servedFile"]
    Desk(kb)("backup all.zip"), Desk(tmp_path / "restored")("restore all.zip")
    Desk(tmp_path / "restored")("check --files")


def test_a_narrator_is_renamed_closed_and_erased_from_one_page(site, clerk, kb):
    def their_page():
        return clerk.open(f"/staff/narrator/{values(kb, '?i a vv:Item ; vv:narrator ?x')[0][-20:]}")

    assert "Ferry" in their_page().text
    clerk.press("Give the pseudonym", {"pseudonym": "Rose Thorn"})
    assert Desk(kb).shows("Ann Lee", "Rose Thorn") == ["Rose Thorn"]
    assert "no page for this person" in their_page().press("Close all that they told").text
    assert site.titles() == []
    assert "OH-009" in clerk.press("Erase…").text
    assert titles(kb) == ["Ferry"]
    clerk.press("Erase")
    assert Desk(kb).shows("Ann Lee", "Ferry", view="staff") == []


def test_a_new_record_waits_for_approval(site, clerk, kb):
    clerk.open("/staff/settings").press("Save", {"needs_approval": "on", "archive_name": "Harbour"})
    assert "Harbour" in site.get("/").text
    cataloguer = Clerk(site, kb, "cataloguer", "Bo")
    sheet = as_csv([row("wht99", 主名称="皮影", 开放状态="开放")])
    cataloguer.open("/staff/upload").press("Check", files=[("a.csv", sheet)]).press("Load")
    cataloguer.open("/staff/new?profile=dc").press("Save", {"title": "Nets", "access": "open"})
    assert "Only an admin" in cataloguer.open("/staff/review").press("Approve").text
    assert site.titles() == ["Ferry"]
    while "Approve" in clerk.open("/staff/review").text:
        clerk.press("Approve").press("Publish these")
    assert site.titles() == ["Ferry", "Nets", "皮影"]
    assert values(kb, "?i vv:reviewer/rdfs:label ?x") == ["admin"]
    clerk.open(f"/id/{own_id(kb, 'Nets')}")
    assert "Catalogued: Bo" in clerk.text
    assert "Approved: admin" in clerk.text


def test_undo_takes_back_only_the_change_that_was_shown(site, clerk, kb):
    editing(clerk, kb).press("Save", {"title": "Boats"})
    stale = Clerk(site, kb, name="other").open("/staff/history")
    editing(clerk, kb, "Boats").press("Save", {"title": "Rafts"})
    assert "no longer the last" in stale.press("Undo").text
    clerk.follow("History").press("Undo")
    assert titles(kb) == ["Boats"]
    clerk.open(f"/staff/edit/{own_id(kb, 'Boats')}?as_of=1").press("Save")
    assert titles(kb) == ["Ferry"]


def test_an_institutions_own_field_gets_its_box(clerk, kb):
    shape = (ROOT / "docs/loading.md").read_text("utf-8").split("```turtle\n")[1].split("```")[0]
    (kb / "profiles").mkdir()
    (kb / "profiles/own.ttl").write_text(shape, "utf-8")
    assert (
        "Saved."
        in clerk.open("/staff/new?profile=dc").press("Save", {"title": "Nets", "shelf": "7"}).text
    )


def test_a_box_offers_what_the_archive_has(own_demo):
    def offered(path, text):
        asked = {"profile": "dc", "field": path, "text": text}
        return own_demo[1].client.get("/staff/hint", params=asked).json()["options"][0]

    assert offered(VV.narrator, "ryu") == ["Hana Ryu", ""]
    assert offered(DCTERMS.isPartOf, "Lanterns") == ["EN-04", "Lanterns on the dam"]
