"""The manual's links lead somewhere, and so do the paths by which other files name its pages."""

import re
from functools import cache

import pytest
from markdown_it import MarkdownIt

from tests.support.commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCES = [
    *(ROOT / name for name in ("config.yaml", "pyproject.toml", "Makefile", "deploy/Dockerfile")),
    *(
        path
        for folder in ("service", "detectors", "benchmarks", "demo", "deploy")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".html", ".yaml", ".yml", ".json", ".service")
    ),
]


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them: lower case, with no punctuation, and a dash for each space."""
    parsed = tokens(page)
    titles = [parsed[at + 1].content for at, token in enumerate(parsed) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def relative_links(page):
    parts = [part for token in tokens(page) for part in token.children or []]
    targets = [part.attrs.get("href") or part.attrs.get("src") for part in parts]
    return [target for target in targets if target and ":" not in target]


def resolves(link, start):
    path, _, anchor = link.partition("#")
    target = start.parent / path if path else start
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_anchor_of_a_page_resolves(page):
    assert [link for link in relative_links(page) if not resolves(link, page)] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = {index.parent / link for link in relative_links(index)}
    assert set(PAGES) - listed == {ROOT / "README.md", index}


def test_every_page_that_source_settings_or_deployment_files_name_exists():
    named = [
        (str(source.relative_to(ROOT)), link)
        for source in SOURCES
        for link in re.findall(r"docs/[\w/-]+\.md(?:#[\w-]+)?", source.read_text("utf-8"))
    ]
    assert named
    assert [(source, link) for source, link in named if not resolves(link, ROOT / "README.md")] == []
