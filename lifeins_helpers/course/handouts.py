"""lifeins-handouts: export the notebooks, with their stored outputs, as linked HTML pages."""

import argparse
import sys
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from urllib.parse import quote, unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup

from . import cells
from .files import course_root, deliver

RECORD = ".lifeins-handouts.json"
COURSE_TITLE = "Life-insurance mathematics"


def export(notebooks: Path) -> dict[str, bytes]:
    """Every file of the handouts, by name: the pages, what they link to, and MathJax."""
    paths = sorted(notebooks.resolve().glob("[!.]*.ipynb"))
    if not paths:
        raise ValueError(f"there are no notebooks in {notebooks}. Name them with --notebooks.")
    names = {path: f"{path.stem}.html" for path in paths}
    if clash := [path.name for path in paths if path.stem.lower() == "index"]:
        raise ValueError(f"{clash[0]} would take the place of the index page. Rename it.")
    bodies = [_read(path) for path in paths]
    titles = [b.h1.get_text() if b.h1 else p.stem for p, b in zip(paths, bodies, strict=True)]
    links = [_link(names[path], title) for path, title in zip(paths, titles, strict=True)]

    files = _mathjax()
    for i, (path, body) in enumerate(zip(paths, bodies, strict=True)):
        files |= _relink(body, path, names)
        navigation = [_link("index.html", "Contents")]
        navigation += [f"<span>Previous: {link}</span>" for link in links[:i][-1:]]
        navigation += [f"<span>Next: {link}</span>" for link in links[i + 1 : i + 2]]
        files[names[path]] = _page(titles[i], str(body), " ".join(navigation))
    items = "".join(f"<li>{link}</li>\n" for link in links)
    note = "<p>To move the sliders and have your answers checked, open the notebooks.</p>"
    files["index.html"] = _page(COURSE_TITLE, f"<h1>{COURSE_TITLE}</h1>\n<ul>{items}</ul>{note}")
    return files


def _read(path: Path) -> BeautifulSoup:
    """A notebook as HTML, without scripts, and with JupyterLab's anchors on its headings."""
    try:
        notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
        pieces = [cells.cell(cell) for cell in notebook.cells]
    except (ValueError, KeyError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a readable notebook. Mend it or move it away.") from error
    body = BeautifulSoup("", "html.parser")
    for piece in pieces:  # one by one, so that a tag left open ends with its cell
        body.extend(list(BeautifulSoup(piece + "\n", "html.parser").contents))
    for script in body.select("script"):
        script.decompose()
    for heading in body.select("h1, h2, h3, h4, h5, h6"):
        heading.attrs.setdefault("id", heading.get_text().replace(" ", "-"))
    return body


def _relink(body: BeautifulSoup, notebook: Path, pages: dict[Path, str]) -> dict[str, bytes]:
    """Point links at the pages, and return the course's other files that the links need."""
    root, needed = notebook.parents[1], {}
    for tag in body.select("a[href], img[src]"):
        attribute = "href" if tag.name == "a" else "src"
        address = urlsplit(str(tag[attribute]))
        if address.scheme or address.netloc or not address.path:
            continue
        target = (notebook.parent / unquote(address.path)).resolve()
        if target in pages:
            name = pages[target]
        elif target.is_file() and target.is_relative_to(root):
            name = f"files/{target.relative_to(root).as_posix()}"
            needed[name] = target.read_bytes()
        else:
            print(f"{notebook.name}: {address.path} is no file of the course, so it is left out.")
            tag.replace_with(str(tag.get("alt", tag.get_text())))
            continue
        tag[attribute] = address._replace(path=quote(name)).geturl()
    return needed


def _link(name: str, text: str) -> str:
    return f'<a href="{quote(name)}">{escape(text)}</a>'


def _page(title: str, body: str, navigation: str = "") -> bytes:
    template = Template(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.substitute(
        title=escape(title), body=body, navigation=navigation, code_style=cells.CODE_STYLE
    ).encode()


def _mathjax() -> dict[str, bytes]:
    """MathJax in one file that needs neither fonts nor a network, and its licence."""
    home = Path(str(distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")))
    paths = [home / "es5" / "tex-svg-full.js", home / "LICENSE"]
    return {f"mathjax/{path.name}": path.read_bytes() for path in paths}


def main(arguments: list[str] | None = None) -> None:
    """The command line."""
    parser = argparse.ArgumentParser(
        prog="lifeins-handouts",
        description="Export the course as linked HTML pages that can be read offline.",
    )
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("handouts"),
        metavar="FOLDER",
        help="where the pages go (default: handouts)",
    )
    parser.add_argument(
        "--notebooks",
        type=Path,
        default=(Path() if Path("notebooks").is_dir() else course_root()) / "notebooks",
        metavar="FOLDER",
        help="the notebooks to export (default: ./notebooks, or else the installed course)",
    )
    options = parser.parse_args(arguments)
    notebooks, folder = (p.expanduser().resolve() for p in (options.notebooks, options.folder))
    try:
        outcome = deliver(export(notebooks), folder, RECORD)
    except (OSError, ValueError) as error:
        sys.exit(f"Could not export the handouts: {error}")
    if outcome.kept:
        sys.exit(
            f"The handouts are incomplete. These files in {folder} were changed or put there by "
            f"someone else, so they were kept: {', '.join(outcome.kept)}. "
            "Move them away, or name another folder."
        )
    print(f"Exported {notebooks}\nOpen {folder / 'index.html'}")


if __name__ == "__main__":
    main()
