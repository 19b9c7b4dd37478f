"""Checks that run in a lesson's kernel once nbval has run its last cell. See conftest.py."""

import contextlib
import gc
import io
import json
import re
from pathlib import Path

from lifeins_helpers import exercises, widgets


def solutions(path):
    """Each exercise's name, with the code of the folded solutions that follow its check."""
    found, name = {}, None
    for cell in json.loads(Path(path).read_bytes())["cells"]:  # nbformat is slow to import
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            for name in re.findall(r'\bcheck\(\s*"(\d+\.\w+)"', source):
                found.setdefault(name, "")
        elif name:
            for folded in re.findall(r"<details>(.*?)</details>", source, re.DOTALL):
                found[name] += "".join(re.findall(r"```python\n(.*?)```", folded, re.DOTALL))
    return found


def verdict(name, answer):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exercises.check(name, answer)
    return printed.getvalue().strip()


def worked_solutions(path, namespace):
    """Each solution, without the help of any other, is called right by `check`."""
    for name, code in solutions(path).items():
        scope = {**namespace, "answer": ...}
        exec(compile(code, f"<solution {name}>", "exec"), scope)
        said = verdict(name, scope["answer"])
        assert re.fullmatch(r"Exercise \S+ \S+ is right\.", said), f"The solution fails. {said}"


def sliders_after_run_all(path, namespace):
    """Each slider still draws the picture it began with, and draws another at its ends."""
    for panel in [thing for thing in gc.get_objects() if type(thing) is widgets._Panel]:
        name = getattr(panel.draw, "__name__", "draw")
        first = panel.first
        same = panel.render()[0] == first
        assert same, f"{name} has changed: a later cell reuses a name it needs, or it has no seed."
        for control in panel.controls.values():
            control.unobserve(panel.redraw, "value")  # so that a failure is raised here
        moved = False
        for end, limit in [(0, "min"), (-1, "max")]:  # every control at once, to save time
            for control in panel.controls.values():
                choices = getattr(control, "options", None)
                control.value = choices[end][1] if choices else getattr(control, limit)
            moved |= panel.render()[0] != first
        assert moved, f"The sliders do not change the picture of {name}."
