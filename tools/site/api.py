"""The API reference's summary table, and links to it from the names in the prose."""

import copy
from collections.abc import Iterator, Mapping

from bs4 import Tag

from tools.site.page import Page


def _entries(pages: Mapping[str, Page]) -> Iterator[tuple[Page, Tag]]:
    for page in pages.values():
        for entry in page.article.select("section > dl.py > dt[id]"):
            yield page, entry


def addresses(pages: Mapping[str, Page]) -> dict[str, str]:
    """Give the address of each public name, with its modules and without them."""
    found = {}
    for page, entry in _entries(pages):
        parts = entry["id"].split(".")
        for start in range(len(parts)):
            found[".".join(parts[start:])] = f"{page.name}.html#{entry['id']}"
    return found


def link_names(page: Page, addresses: Mapping[str, str]) -> None:
    for code in page.article.select("code.literal"):
        address = addresses.get(code.get_text().partition("(")[0])
        # A bare lower-case word, such as `summary`, may be one of the chapter's own variables.
        ambiguous = code.get_text().isalpha() and code.get_text().islower()
        if ambiguous and code.get_text() not in ("align", "simulate", "universality"):
            continue
        if address and not code.find_parent(["a", "h1", "h2", "h3", "summary"]):
            code.wrap(page.tag("a", href=address, class_="api-name"))


def summarise(pages: Mapping[str, Page]) -> None:
    """Fill the summary, whose rows also answer to every anchor of the pages that they lead to."""
    summary = pages["api"]
    body = summary.article.select_one("#summary tbody")
    for heading in body.select("tr"):
        page, rows = pages[heading.a["href"].removesuffix(".md")], []
        heading["id"], heading["class"] = page.article.section["id"], "api-group"
        for module in page.article.select("[id^='module-']"):
            heading.td.append(summary.tag("span", id=module["id"]))
        for _, entry in _entries({page.name: page}):
            name, text = summary.tag("td"), summary.tag("td")
            name.append(summary.tag("a", href=f"{page.name}.html#{entry['id']}"))
            name.a.append(summary.tag("code", entry["id"].rpartition(".")[2], class_="literal"))
            name.extend(
                summary.tag("span", id=each["id"]) for each in entry.parent.select("dt[id]")
            )
            text.extend(list(copy.copy(entry.find_next("dd").p).children))
            for link in text.select("a"):
                link.unwrap()
            rows.append(summary.tag("tr"))
            rows[-1].extend([name, text])
        heading.insert_after(*rows)
