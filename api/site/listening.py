"""What the page of an item or an interview needs to play and show it."""

from typing import Any

from api.http.media import UNAVAILABLE
from api.site.citing import moment_of
from api.site.libraries import has_libraries
from api.site.visit import Visit
from kb.answers.browse.recordings import has_canvas, tracks_of
from kb.storage.search.highlights import Highlighter, Piece


def listening(visit: Visit, items: list[str]) -> dict[str, Any]:
    tracks, words = tracks_of(visit.view, items), visit.request.query_params.get("q", "")
    highlighter = (
        Highlighter(visit.view.index.words_of(words)) if tracks and words.strip() else None
    )
    faults = {t.id: visit.service.copies.fault(t.file.master) for t in tracks if t.file}

    def mark(text: str) -> list[Piece]:
        return highlighter.mark(text) if highlighter else [Piece(text, False)]

    return {
        "tracks": [track for track in tracks if track.medium != "image"],
        "pictures": [track for track in tracks if track.medium == "image"],
        "faults": {
            key: fault if visit.is_staff else UNAVAILABLE for key, fault in faults.items() if fault
        },
        "words": words,
        "mark": mark,
        "moment": moment_of(visit.request),
        "can_zoom": has_libraries("leaflet"),
        "has_manifest": bool(tracks and has_canvas(visit.view, items)),
    }
