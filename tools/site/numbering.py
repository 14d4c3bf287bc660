"""Number equations and figures by chapter, and turn mentions of equations into links."""

import re

from tools.site.page import Page

_TAG = re.compile(r"\\tag\{(\d+)\}")
_MENTION = re.compile(r"(?<![\w)])\((\d+)\)")
_NOT_PROSE = {"a", "code", "pre", "script", "style", "h1", "h2", "h3"}


def number_equations(page: Page) -> None:
    for block in page.article.select("div.math"):
        for number in _TAG.findall(block.get_text()):
            block.insert_before(page.tag("span", id=f"equation-{number}", class_="equation-anchor"))
        for text in block.find_all(string=_TAG):
            text.replace_with(_TAG.sub(lambda tag: rf"\tag{{{page.numbered(tag[1])}}}", text))


def number_figures(page: Page) -> None:
    for count, figure in enumerate(page.article.select("figure:has(figcaption)"), 1):
        figure.attrs.setdefault("id", f"figure-{count}")
        figure["data-number"] = number = page.numbered(count)
        label = page.tag("a", f"Figure {number}.", href=f"#{figure['id']}", class_="figure-number")
        caption = figure.select_one("figcaption p")
        caption.insert(0, " ")
        caption.insert(0, label)


def link_equations(page: Page) -> None:
    """A bare ``(3)`` in the prose means the chapter's own third equation."""
    anchors = {anchor["id"] for anchor in page.article.select(".equation-anchor")}
    for text in page.article.find_all(string=_MENTION):
        if any(up.name in _NOT_PROSE or "math" in up.get("class", []) for up in text.parents):
            continue
        parts = _MENTION.split(text)
        parts[1::2] = [
            page.tag("a", f"({page.numbered(number)})", href=f"#equation-{number}")
            if f"equation-{number}" in anchors
            else f"({number})"
            for number in parts[1::2]
        ]
        text.replace_with(*parts)
