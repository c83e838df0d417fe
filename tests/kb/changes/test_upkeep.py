import json

import pytest

import api
from tests.support.programs import ENVIRONMENT, dump, run, run_json, serving, titles, values
from tests.support.rows import CLOSED, interview, rendition, row, until, video, write_csv


def test_explain_says_why_and_until_when(load, kb):
    videos = [
        video("열림"),
        video("기한", 키워드="수용소", **until("29990101")),
        video("딸림", "변학도", "N2"),
    ]
    load(interviews=[interview(), interview("변학도", "N2", 공개서비스="비공개")], videos=videos)

    def explained(name):
        (found,) = run_json("explain", name, "--kb", kb)
        return found

    assert explained(videos[0]["동영상 관리번호"])["public"]
    assert (
        explained(explained("기한")["id"])["until"] == explained("수용소")["until"] == "2999-01-01"
    )
    inherited = explained("딸림")
    assert (inherited["public"], inherited["until"]) == (False, None)
    assert "N2-I1" in inherited["because_of"][0]
    assert "Withheld, with no end date" in run("explain", "변학도", "--kb", kb).stdout
    assert "Nothing" in run("explain", "nobody", "--kb", kb, status=2).stderr


def test_history_says_what_when_from_which_file_and_by_whom(load, kb, tmp_path):
    load(first=[row("dc", identifier="A", title="old"), row("dc")])
    second = write_csv(tmp_path / "second.csv", [row("dc", identifier="A", title="new")])
    run("load", second, "--open", "--kb", kb, env=ENVIRONMENT | {"VIVAVOCE_USER": "cataloguer"})
    latest, first = run_json("history", "--kb", kb)
    assert (latest["user"], latest["files"], latest["changed"]) == ("cataloguer", ["second.csv"], 1)
    assert (first["added"], first["time"] <= latest["time"]) == (2, True)
    assert 'title: "old" → "new"' in run("history", "A", "--kb", kb).stdout


def test_undo_steps_back_one_change_at_a_time(load, kb):
    load(a=[row("dc", identifier="A", title="old")])
    first = dump(kb)
    load(a=[row("dc", identifier="A", title="new"), row("dc", identifier="B", title="other")])
    run("remove", "B", "--kb", kb)
    assert titles(kb) == ["new"]
    run("undo", "--kb", kb)
    assert titles(kb) == ["new", "other"]
    run("undo", "--kb", kb)
    assert dump(kb) == first
    run("undo", "--kb", kb)
    assert titles(kb) == []
    assert "no change left" in run("undo", "--kb", kb, status=2).stderr


def test_remove_does_not_publish_what_the_record_closed(load, kb):
    load(interviews=[interview(공개서비스="비공개")], videos=[video("비밀")])
    assert "would publish" in run("remove", "N1-I1", "--kb", kb, status=2).stderr
    run("remove", "N1-I1", "--allow-publishing", "--kb", kb)
    assert titles(kb, "public") == ["비밀"]


def test_remove_does_not_guess_between_namesakes(load, kb):
    load(a=[row("dc", title="twin"), row("dc", title="twin")])
    assert "2 things" in run("remove", "twin", "--kb", kb, status=2).stderr


def traces(kb, *words):
    files = [path for path in kb.rglob("*") if path.is_file()]
    stored = "\n".join(dump(kb)).encode() + b"".join(path.read_bytes() for path in files)
    return [word for word in words if word.encode() in stored]


def test_erase_leaves_no_trace_in_any_file_even_while_serving(load, kb):
    theirs = video("밀주 이야기", "변학도", "N2", **{"초록(요약정보)": "첫째판"})
    load(
        collections=[row("nlk-collection", 구술자="홍길동 ; 변학도")],
        narrators=[
            row("nlk-narrator", 한글="변학도", 한문="卞學道", 식별기호="N2", 연락처="010-4321")
        ],
        interviews=[interview(), interview("변학도", "N2")],
        videos=[video("남는 것"), theirs, video("지운 것", "변학도", "N2", **CLOSED)],
        **{"변학도 사진": [rendition("nlk-image", "밀주 독", "변학도", "N2")]},
    )
    load(videos=[theirs | {"초록(요약정보)": "둘째판"}])
    run("remove", "지운 것", "--kb", kb)
    words = ("변학도", "卞學道", "010-4321", "밀주", "첫째판", "둘째판", "지운 것")
    assert traces(kb, *words) == list(words)
    with serving(kb) as server:
        assert "밀주 독" in server.titles()
        assert "밀주 독" in run("erase", "변학도", "--kb", kb, status=2).stdout
        run("erase", "변학도", "--yes", "--kb", kb)
        assert server.titles() == ["남는 것"]
        assert traces(kb, *words) == []
    assert "erasure" in run("undo", "--kb", kb, status=2).stderr
    assert [p["code"] for p in load(videos=[theirs], expect_errors=True)["problems"]].count(
        "erased"
    ) == 1
    run("check", "--kb", kb)


def test_erase_spares_a_namesake_and_can_be_reversed_by_consent(load, kb, tmp_path):
    rows = [
        row("dat59", 口述者="张三", 主题名称=theme, 题名=f"张三忆{theme}")
        for theme in ("治水", "迁村")
    ]
    load(a=rows)
    assert "2 things" in run("erase", "张三", "--yes", "--kb", kb, status=2).stderr
    (person,) = values(kb, "?item a vv:Item ; rdfs:label '张三忆治水' ; vv:narrator ?x")
    run("erase", person, "--yes", "--kb", kb)
    assert values(kb, "?item a vv:Item ; vv:narrator/rdfs:label ?x") == ["张三"]
    assert titles(kb) == ["张三忆迁村"]
    run("load", tmp_path / "in/a.csv", "--reinstate", "--kb", kb)
    assert len(titles(kb)) == 2


def test_backup_and_restore(load, kb, tmp_path):
    load(a=[video("하나"), video("둘", **CLOSED)])
    run("config", "base_iri", "https://archive.example/kb/", "--kb", kb)
    run("token", "create", "reader", "--kb", kb)
    backup, copy = tmp_path / "kb.zip", tmp_path / "copy"
    run("backup", backup, "--kb", kb)
    run("restore", backup, "--kb", copy)
    assert [dump(copy, view) for view in ("staff", "public")] == [dump(kb), dump(kb, "public")]
    for command in (["history"], ["token", "list"]):
        assert run(*command, "--kb", copy).stdout == run(*command, "--kb", kb).stdout
    assert "not empty" in run("restore", backup, "--kb", kb, status=2).stderr
    assert "exists" in run("backup", backup, "--kb", kb, status=2).stderr
    backup.write_bytes(backup.read_bytes()[:-200])
    assert "damaged" in run("restore", backup, "--kb", tmp_path / "none", status=2).stderr
    assert not (tmp_path / "none").exists()


def test_check_finds_and_repairs_a_damaged_view(load, kb):
    load(a=[row("dc", title="kept")])
    for file in kb.glob("generations/*/public/*.sst"):
        file.write_bytes(file.read_bytes()[:100])
    assert (
        "--repair"
        in run("query", "ASK { ?s ?p ?o }", "--view", "public", "--kb", kb, status=2).stderr
    )
    assert not run_json("check", "--kb", kb, status=1)["ok"]
    run("check", "--repair", "--kb", kb)
    assert titles(kb, "public") == ["kept"]


def test_check_finds_one_changed_byte_in_a_record(load, kb):
    load(a=[row("dc", title="kept")])
    (ledger,) = kb.glob("ledger-*")
    ledger.write_bytes(ledger.read_bytes().replace(b"kept", b"kelp"))
    assert "checksum" in run("check", "--repair", "--kb", kb, status=1).stdout


def test_config_moves_the_base_iri(load, kb):
    load(a=[video("하나")])
    before = dump(kb)
    run("config", "base_iri", "https://archive.example/kb/", "--kb", kb)
    moved = [
        line.replace("http://localhost:8000/", "https://archive.example/kb/") for line in before
    ]
    assert dump(kb) == sorted(moved) != before


def test_config_changes_which_fields_are_for_staff(load, kb):
    load(a=[row("dat59", 口述者社会身份="矿工", 口述者政治面貌="群众")])
    run("config", "staff_only_fields", "口述者社会身份", "--kb", kb)
    run("config", "public_fields", "dat59:口述者政治面貌", "--kb", kb)
    public = "".join(dump(kb, "public"))
    assert ("矿工" in public, '"群众"' in public) == (False, True)


@pytest.mark.parametrize(
    "setting",
    [
        ["base_iri", "archive"],
        ["workers", "0"],
        ["staff_only_fields", "无此"],
        ["public_fields", "비공개 부분"],
        ["nonsense", "1"],
    ],
)
def test_a_bad_setting_changes_nothing(setting, load, kb):
    load(a=[row("dc")])
    run("config", *setting, "--kb", kb, status=2)
    assert not (kb / "settings.toml").exists()


def test_a_mistyped_settings_file_fails_closed(load, kb):
    load(a=[row("dc")])
    (kb / "settings.toml").write_text(f"staff_only_field = {json.dumps(['title'])}")
    with pytest.raises(api.VivavoceError, match="staff_only_fields"):
        titles(kb, "public")


def test_erase_takes_every_form_of_the_name_out_of_every_file(load, kb):
    forms = ("Ann Able", "ANN ABLE", "Able, Ann", "ann-able", "張麗華", "张丽华", "Zhang Lihua")
    other = {"identifier": "3", "title": "Bob on ANN ABLE", "narrator": "Bob Bell"}
    other |= {"person named": "Able, Ann; 張麗華", "Shelf": "Zhang Lihua, ann-able"}
    own = [
        {"identifier": "1", "title": "Strike", "narrator": "Ann Able"},
        {"identifier": "2", "title": "罢工", "narrator": "张丽华"},
    ]
    load(one=[*own, other])
    assert traces(kb, *forms) == list(forms)
    for name in ("Ann Able", "张丽华"):
        run("erase", name, "--yes", "--kb", kb)
    assert (traces(kb, *forms), titles(kb)) == ([], ["Bob on ○○○"])
