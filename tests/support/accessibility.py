"""axe-core, on the page that is open."""


def serious_findings(page, libraries):
    page.evaluate((libraries / "axe-core/axe.min.js").read_text("utf-8"))
    found = page.evaluate("axe.run({ preload: false }).then(results => results.violations)")
    named = ("aria-allowed-role", "heading-order", "region")
    return [
        (page.url, one["id"], one["nodes"][0]["html"][:200])
        for one in found
        if one["impact"] in ("serious", "critical") or one["id"] in named
    ]
