"""Turn a notebook's cells and stored outputs into HTML. Mathematics stays TeX, for MathJax."""

import re
from base64 import b64encode
from html import escape
from typing import Any

import mistune
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

CODE_STYLE: str = HtmlFormatter().get_style_defs(".highlight")
WIDGET = "application/vnd.jupyter.widget-view+json"
PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")
FOR_A_KERNEL = re.compile(r"^Run this cell to get the sliders\. |^Exercise \S+ not answered yet.*")
TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
CODE_OR_TEX = re.compile(
    r"""
      (?P<ticks>`+|~{3,}) .*? (?P=ticks)
    | (?P<tex> \\\$
             | \$\$ .+? \$\$
             | \$ (?: \\. | (?!\n\s*\n) [^$\\] )+ \$
             | \\begin\{(?P<name>[a-zA-Z*]+)\} .*? \\end\{(?P=name)\} )
    """,
    re.DOTALL | re.VERBOSE,
)


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code: str, info: str | None = None) -> str:
        return _python(code) if info == "python" else super().block_code(code, info)


_render = mistune.create_markdown(
    renderer=_Renderer(escape=False), plugins=["table", "strikethrough", "url"]
)


def markdown(text: str) -> str:
    """Markdown as HTML. As in JupyterLab, TeX is set aside first, so its _ * | and < survive."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not match["tex"]:
            return match[0]
        formulas.append(re.sub(r"\n *> ", "\n", match[0]) if _quoted(match) else match[0])
        return f"@@tex{len(formulas) - 1}@@"

    html = str(_render(CODE_OR_TEX.sub(set_aside, text)))
    for number, formula in enumerate(formulas):
        html = html.replace(f"@@tex{number}@@", escape(formula))
    return html


def cell(content: dict[str, Any]) -> str:
    """One cell as HTML. What is collapsed in the notebook is folded on the page."""
    source = content["source"]
    if content["cell_type"] == "markdown":
        for name, data in content.get("attachments", {}).items():
            source = source.replace(f"attachment:{name}", _picture_address(data))
        return markdown(source)
    if content["cell_type"] != "code" or not source.strip():
        return ""
    hidden = content["metadata"].get("jupyter", {})
    code, outputs = _python(source), "".join(map(_output, content["outputs"]))
    if hidden.get("source_hidden"):
        code = f"<details><summary>Code</summary>{code}</details>"
    if hidden.get("outputs_hidden") and outputs:
        outputs = f"<details><summary>Output</summary>{outputs}</details>"
    return f'{code}<div class="output">{outputs}</div>'


def _output(output: dict[str, Any]) -> str:
    """The richest form of an output that needs no running kernel."""
    if output["output_type"] == "stream":
        return _plain(output["text"])
    if output["output_type"] == "error":
        return _plain(f"{output['ename']}: {output['evalue']}")
    data = output["data"]
    if address := _picture_address(data):
        shown = output.get("metadata", {}).get("image/png", {})
        width = f' width="{int(shown["width"])}"' if "width" in shown else ""
        alt = escape(shown.get("alt", "Figure drawn by the code above"))
        return f'<img src="{address}" alt="{alt}"{width}>'
    if WIDGET in data:
        return ""
    if "text/html" in data:
        return str(data["text/html"])
    if text := data.get("text/markdown") or data.get("text/latex"):
        return markdown(text)
    return _plain(data.get("text/plain", ""))


def _picture_address(data: dict[str, str]) -> str:
    for kind in PICTURES:
        if content := data.get(kind):
            encoded = b64encode(content.encode()).decode() if "<svg" in content else content
            return f"data:{kind};base64,{''.join(encoded.split())}"
    return ""


def _quoted(match: re.Match[str]) -> bool:
    """Whether the match starts on a line of a block quotation."""
    return match.string[: match.start()].rpartition("\n")[2].lstrip().startswith(">")


def _python(code: str) -> str:
    return str(highlight(code, PythonLexer(), HtmlFormatter()))


def _plain(text: str) -> str:
    text = FOR_A_KERNEL.sub("", text)  # nothing can be run on a page
    return f"<pre>{escape(TERMINAL_COLOUR.sub('', text))}</pre>" if text.strip() else ""
