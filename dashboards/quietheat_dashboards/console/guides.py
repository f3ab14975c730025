"""Which page of the manual explains each page of the console."""

from fnmatch import fnmatchcase

from quietheat_core.text import Language

GUIDES = {
    "guides/alerts": ("/", "/alerts*", "/exclusions*", "/stations/*/*/advice"),
    "guides/complaint": ("/complaints*", "/explorer/*"),
    "guides/stop-test": ("/stop-tests*",),
    "guides/inspection": ("/maintenance*", "/repairs/*"),
    "guides/report": ("/exports/*", "/summary", "/records/*"),
    "guides/station": ("/devices*", "/settings/device"),
    "guides/administration": ("/settings*", "/users*", "/account*", "/log"),
    "verdicts": ("/stations/*",),
    "tutorial": ("*",),
}
"""The first guide with a pattern that fits a page's path is its guide."""


def guide_address(path: str, language: Language) -> str:
    """Return the address of the guide to the console's page at a path."""
    guide = next(name for name, patterns in GUIDES.items() if any(fnmatchcase(path, one) for one in patterns))
    return f"/help/zh/{guide}/" if language is Language.ZH else f"/help/{guide}/"
