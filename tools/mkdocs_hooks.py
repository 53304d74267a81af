"""The site holds only docs/. So a link to another file of the repository is shown there as that file's path."""

import re
from pathlib import Path

from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
LINK_UPWARDS = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]+)(?:#[^)]*)?\)")


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def as_path(link: re.Match[str]) -> str:
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if not target.exists() or target.is_relative_to(ROOT / "docs"):
            return link[0]  # MkDocs checks it, and reports it if it is broken
        path = f"`{target.relative_to(ROOT).as_posix()}`"
        return path if link[1] == path else f"{link[1]} ({path})"

    return LINK_UPWARDS.sub(as_path, markdown)
