"""Where a sentence may run on from one segment into the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

Spoken = tuple[str, str, int | None, str, str]
"""A segment's id, label, start, words and file."""
_LONGEST_CUE = 30


def _is_cue(segment: Spoken) -> bool:
    """A cue has no heading, so its label is its first words."""
    _, label, start, text, _ = segment
    return start is not None and " ".join(text.split()).startswith(label.removesuffix("…"))


def run_on(segments: Sequence[Spoken]) -> list[bool]:
    """For each, whether the next one adjoins it."""
    adjoining = [
        0 <= (after[2] or 0) - (one[2] or 0) <= _LONGEST_CUE
        and one[4] == after[4]
        and _is_cue(one)
        and _is_cue(after)
        for one, after in pairwise(segments)
    ]
    return [*adjoining, False][: len(segments)]


def passages(segments: Sequence[Spoken]) -> Iterator[str]:
    run: list[str] = []
    for (_, label, _, text, _), goes_on in zip(segments, run_on(segments), strict=True):
        run.append(text if run or goes_on else f"{label}\n{text}")
        if not goes_on:
            yield " ".join(run)
            run = []
