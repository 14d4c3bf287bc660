"""Point the notebooks' links at the built pages, and find those that lead nowhere."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from urllib.parse import unquote, urlparse

from bs4 import NavigableString, Tag
from docutils.nodes import make_id

from tools.site.page import Page


def name_entries(page: Page) -> None:
    """Give each entry of the bibliography an anchor such as ``kamronn-2015``."""
    if page.name == "bibliography":
        for entry in page.article.select("li:has(strong)"):
            entry["id"] = _entry_id(entry.strong.get_text())


def resolve(page: Page, pages: Mapping[str, Page]) -> Iterator[str]:
    for link in page.article.select("a[href]"):
        written = link["href"]
        url = urlparse(written)
        if url.scheme or url.path.endswith(".html") or "headerlink" in link.get("class", []):
            continue  # another site's, or made by Sphinx
        target = pages.get(PurePosixPath(url.path).stem or page.name)
        fragment = unquote(url.fragment)
        if target and target.name == "bibliography" and not fragment:
            fragment = _entry_id(link.get_text())
        element = _find(target, fragment) if target and fragment else None
        if target is None or (fragment and element is None):
            yield f"{page.name}: the link {link.get_text()!r} to {written} leads nowhere"
            continue
        link["class"] = [name.replace("external", "internal") for name in link.get("class", [])]
        link["href"] = f"{target.name}.html" + (f"#{element['id']}" if element else "")
        if element:
            _show_number(link, element, target)


def _entry_id(citation: str) -> str:
    author, year = re.search(r"[\w-]+", citation), re.search(r"\d{4}", citation)
    return f"{make_id(author[0])}-{year[0]}" if author and year else ""


def _find(page: Page, fragment: str) -> Tag | None:
    # JupyterLab keeps a heading's capitals and punctuation in its anchor, and Sphinx does not.
    if element := page.article.find(id=fragment):
        return element
    for heading in page.article.select("section > :is(h1, h2, h3, h4)"):
        if make_id(fragment) and make_id(fragment) == make_id(heading.get_text()):
            return heading.parent
    return None


def _show_number(link: Tag, element: Tag, target: Page) -> None:
    if element["id"].startswith("equation-"):
        number = element["id"].removeprefix("equation-")
        for text in link.find_all(string=True):
            text.replace_with(text.replace(f"({number})", f"({target.numbered(number)})"))
    elif number := element.get("data-number"):
        link["title"], words = f"Figure {number}", link.get_text()
        if re.fullmatch(r"(?i)(the |this )?figure", words):
            before = link.previous_sibling
            if isinstance(before, NavigableString) and before.endswith((" the ", "The ")):
                words = before[-4:]
                before.replace_with(before[:-4])
            link.string = f"{'Figure' if words[0].isupper() else 'figure'} {number}"
