"""Other people's browser libraries. A build that could not fetch them has none."""

from importlib.resources import files

from api.http.gate import POLICY

# They write their own styles, and carry their icons and fonts in them.
WITH_OWN_STYLES = {
    "Content-Security-Policy": POLICY.replace(
        "style-src 'self'", "style-src 'self' 'unsafe-inline'"
    ).replace("img-src", "font-src data:; img-src data:")
}


def has_libraries(*names: str) -> bool:
    vendor = files("api.site") / "static" / "vendor"
    return all((vendor / name / "package.json").is_file() for name in names)
