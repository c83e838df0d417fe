"""What we depend on at run time leaves the owner free to choose a licence."""

import re
from importlib.metadata import distribution

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

FREE = re.compile(
    r"\b(MIT|BSD|Apache|ISC|MPL|Mozilla|PSF|Python Software|W3C|LGPL|Lesser|Unlicense)", re.I
)
GPL = re.compile(r"\bA?GPL|GNU (Affero )?General")


def needed_by(name, extras=()):
    for needed in map(Requirement, distribution(name).requires or ()):
        if not needed.marker or any(needed.marker.evaluate({"extra": e}) for e in ("", *extras)):
            yield canonicalize_name(needed.name)
            yield from needed_by(needed.name, needed.extras)


def licence_of(name):
    stated = distribution(name).metadata
    classifiers = [c for c in stated.get_all("Classifier", []) if c.startswith("License ::")]
    return " ".join(
        [stated.get("License-Expression") or stated.get("License", "")[:200], *classifiers]
    )


def test_no_runtime_dependency_is_gpl_or_unlicensed():
    licences = {name: licence_of(name) for name in set(needed_by("vivavoce"))}
    assert {"sparqlwrapper", "starlette"} <= licences.keys()
    assert {
        n: text for n, text in licences.items() if GPL.search(text) or not FREE.search(text)
    } == {}
