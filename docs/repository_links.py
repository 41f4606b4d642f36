"""A MkDocs hook. The site holds only docs/, so a link that leaves it becomes the file's path."""

import logging
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page

_LINK = re.compile(r"\[([^\[\]]+)\]\((\.\./[^)#]*)[^)]*\)")
_log = logging.getLogger("mkdocs.hooks.repository_links")


def on_page_markdown(markdown: str, *, page: Page, config: MkDocsConfig, **_: object) -> str:
    def as_path(link: re.Match[str]) -> str:
        text, target = link.groups()
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page.file.src_uri), target))
        if not target.startswith("../"):
            return link[0]
        path = target.removeprefix("../")
        if not (Path(config.docs_dir).parent / path).exists():
            _log.warning("%s links to %s, which is not in the repository.", page.file.src_uri, path)
        return f"`{path}`" if path.endswith(text.strip("`")) else f"{text} (`{path}`)"

    return _LINK.sub(as_path, markdown)
