"""One name for each file format, however a file's ending or a catalogue spells it."""

import re

from kb.model.folding import narrow

_FORMATS = {
    "video": {
        "MP4": "mp4 m4v mpeg4 mpeg-4",
        "MOV": "mov quicktime",
        "MPEG": "mpeg mpg mpeg2 mpeg-2 m2t m2ts mts ts",
        "MKV": "mkv webm",
        "RM": "rm rmvb",
        **{name: name.lower() for name in ("AVI", "VOB", "FLV", "ASF", "WMV", "MXF")},
    },
    "audio": {
        "WAV": "wav wave x-wav",
        "AAC": "aac m4a",
        "AIFF": "aiff aif",
        "OGG": "ogg opus",
        **{name: name.lower() for name in ("MP3", "FLAC", "WMA", "AMR")},
    },
    "image": {
        "JPEG": "jpeg jpg",
        "TIFF": "tiff tif",
        "RAW": "raw dng cr2 cr3 nef arw raf orf rw2 pef",
        "HEIC": "heic heif",
        **{name: name.lower() for name in ("PNG", "GIF", "BMP", "WEBP")},
    },
    "subtitles": {"SRT": "srt", "VTT": "vtt webvtt"},
    "text": {
        "HTML": "html htm",
        "HWP": "hwp hwpx",
        "XLS": "xls excel",
        **{
            name: name.lower()
            for name in (
                "PDF",
                "TXT",
                "DOC",
                "DOCX",
                "CEB",
                "OFD",
                "RTF",
                "ODT",
                "XLSX",
                "XML",
                "DBF",
                "CSV",
            )
        },
    },
}
_BY_SPELLING = {
    s: name
    for formats in _FORMATS.values()
    for name, spellings in formats.items()
    for s in spellings.split()
}
MEDIUM = {name: medium for medium, formats in _FORMATS.items() for name in formats}


def format_of_suffix(suffix: str) -> str | None:
    return _BY_SPELLING.get(suffix.lstrip(".").lower())


def formats_in(text: str) -> list[str]:
    """MP4 for "video/mp4"; WAV and MP3 for "wav、MP3 (服务用)"."""
    words = re.findall("[a-z0-9-]+", narrow(text).lower().replace("audio/mpeg", "mp3"))
    return list(dict.fromkeys(_BY_SPELLING[word] for word in words if word in _BY_SPELLING))
