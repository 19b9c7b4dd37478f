"""Drive a lesson in a private JupyterLab in Chromium, for tools/slides.py and the browser test."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import Page, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 240  # seconds to wait for any one thing, on a busy machine
FULL = 0.96  # the share of the screen's height that a slide may take
NOTEBOOK = "jupyterapp.shell.currentWidget"

# What a reader should never meet, in the cells that match a selector.
FAULTS = r"""selector => [...document.querySelectorAll(selector)].flatMap(cell => {
  const faults = [];
  const say = (kind, text) => faults.push(`${kind}: ${text.replace(/\s+/g, ' ').slice(0, 90)}`);
  for (const node of cell.querySelectorAll('mjx-merror, [data-mjx-error]'))
    say('MathJax error', node.getAttribute('data-mjx-error') || node.textContent);
  for (const node of cell.querySelectorAll('mjx-mtext[style*="red"]'))
    say('unknown TeX command', node.closest('mjx-container').textContent);
  for (const node of cell.querySelectorAll('.jp-RenderedHTMLCommon, .widget-label')) {
    const prose = node.cloneNode(true);
    prose.querySelectorAll('mjx-container, pre, code, style').forEach(part => part.remove());
    const tex = prose.textContent.match(/(\$|\\[a-zA-Z(\[]|[_^]\{).*/);
    if (tex) say('raw TeX', tex[0]);
  }
  for (const node of cell.querySelectorAll('.jp-OutputArea-output')) {
    const text = node.textContent;
    if (/model not found|Error displaying widget|Loading widget|show javascript error/i.test(text))
      say('widget error', text);
    else if (text.startsWith('No picture for these values')) say('slider error', text);
    else if (/stderr|error/.test(node.dataset.mimeType)) say('error or warning', text);
  }
  return faults;
})"""

# The slide's share of the screen's height, whether its top is cut off, what is too wide.
MEASURE = """() => {
  const cells = [...document.querySelectorAll('.jp-Cell.jp-deck-mod-onscreen')];
  const top = cells[0].getBoundingClientRect().top;
  const height = (cells.at(-1).getBoundingClientRect().bottom - top) / innerHeight;
  const parts = '.jp-RenderedMarkdown, .jp-OutputArea-output, .cm-scroller, mjx-container[display]';
  const wide = cells.filter(cell => [...cell.querySelectorAll(parts)].some(
    node => node.clientWidth && node.scrollWidth > node.clientWidth + 8));
  const frame = cells[0].closest('.jp-WindowedPanel-outer').getBoundingClientRect();
  const cut = top < Math.max(frame.top, 0) - 2;
  return [height, cut, wide.map(cell => cell.innerText.trim().slice(0, 60))];
}"""


def find_chromium() -> str | None:
    """The path of Chromium or Chrome, if either is on PATH."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def serve(home: Path) -> Iterator[str]:
    """Serve home/course on a free loopback port, with Jupyter's own files kept under home."""
    env = {**os.environ, "JUPYTER_TOKEN": secrets.token_hex(16)}
    env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), env.get("PATH", "")])
    for name in ("CONFIG", "DATA", "RUNTIME"):
        env[f"JUPYTER_{name}_DIR"] = str(home / name.lower())
    for name in ("JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR"):
        env[name] = str(home / name.lower())
    quiet = home / "jupyterlab_settings_dir/@jupyterlab/apputils-extension"
    quiet.mkdir(parents=True)  # the offer of Jupyter news would cover a corner of every slide
    (quiet / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LanguageServerManager.autodetect=False",
    ]
    log = home / "server.log"
    with log.open("w") as file:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=home / "course",
            env=env,
            stdout=file,
            stderr=file,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text(errors="replace"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(errors='replace')}")
            time.sleep(0.2)
        port = json.loads(next(home.glob("runtime/jpserver-*.json")).read_bytes())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}?token={env['JUPYTER_TOKEN']}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


@contextlib.contextmanager
def open_lesson(notebook: Path, width: int = 1280) -> Iterator[Page]:
    """Open a copy of a notebook as a newcomer would: untrusted, with default settings, offline."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        course = Path(folder) / "course"
        (course / "notebooks").mkdir(parents=True)
        shutil.copy(notebook, course / "notebooks")
        if (ROOT / "data").is_dir():
            shutil.copytree(ROOT / "data", course / "data")
        with serve(Path(folder)) as address, sync_playwright() as playwright:
            chromium = playwright.chromium.launch(
                executable_path=find_chromium(),
                args=["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
                timeout=PATIENCE * 1000,
            )
            page = chromium.new_page(viewport={"width": width, "height": width * 9 // 16})
            page.set_default_timeout(PATIENCE * 1000)
            page.goto(address.format(quote(f"notebooks/{notebook.name}")))
            page.wait_for_selector(".jp-Notebook .jp-Cell")
            wait(page, f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
            wait(page, f"{NOTEBOOK}.content.widgets.every(cell => !cell.isPlaceholder())")
            settle(page)
            yield page
            chromium.close()


def wait(page: Page, condition: str) -> None:
    """Wait until a JavaScript expression is true."""
    page.wait_for_function(f"() => {condition}", polling=100)


def settle(page: Page) -> None:
    """Wait until the browser has drawn what it was asked to."""
    page.evaluate(
        """async () => {
          await document.fonts.ready;
          await new Promise(done => requestAnimationFrame(() => setTimeout(done, 150)));
          await new Promise(done => requestIdleCallback(done, {timeout: 5000}));
        }"""
    )


def command(page: Page, name: str) -> None:
    """Give a JupyterLab command, as its menus do, and wait for it to finish."""
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


def run_all(page: Page) -> None:
    """Run every cell, and wait for the sliders to appear."""
    command(page, "notebook:run-all-cells")
    with contextlib.suppress(PlaywrightTimeout):  # then `faults` reports the widget
        page.wait_for_function(
            "() => !document.querySelector('.jp-Notebook').textContent.includes('Loading widget')",
            polling=100,
            timeout=30_000,
        )
    settle(page)


def faults(page: Page, cells: str = ".jp-Notebook .jp-Cell") -> list[str]:
    """Raw TeX, MathJax errors, widget errors and error outputs in the cells."""
    return list(page.evaluate(FAULTS, cells))


def slides(page: Page) -> Iterator[tuple[float, list[str]]]:
    """Present the lesson. With each slide fully shown, yield its height (1 fits) and faults."""
    page.evaluate(f"() => {{ {NOTEBOOK}.content.activeCellIndex = 0 }}")
    command(page, "deck:start")
    page.wait_for_selector(".jp-Deck .jp-deck-mod-onscreen", state="attached")
    hidden = "document.querySelector('.jp-deck-mod-onscreen:not(.jp-deck-mod-visible)')"
    place = f"{NOTEBOOK}.content.activeCellIndex"
    last = f"""{NOTEBOOK}.content.widgets.findLastIndex(
        cell => cell.hasClass('jp-deck-mod-onscreen'))"""

    def forward() -> bool:
        before = page.evaluate(place)
        command(page, "deck:forward")
        return bool(page.evaluate(place) > before)

    while True:
        while page.evaluate(f"{place} < {last}") and forward():
            pass
        settle(page)
        height, cut, wide = page.evaluate(MEASURE)
        found = [f"too wide: {text!r}" for text in wide]
        if height > FULL:
            found.append(f"too tall: {height:.0%} of the screen, and {FULL:.0%} fits")
        elif cut:
            found.append("the top is cut off")
        if page.evaluate(f"!!{hidden}"):
            found.append("a cell never shows: use only the slide types slide, fragment and skip")
        yield height, found + faults(page, ".jp-deck-mod-onscreen")
        if not forward():
            return
