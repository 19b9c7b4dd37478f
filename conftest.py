"""Add two tests to each notebook that nbval runs, in its kernel, so that no lesson runs twice."""

import os
import re
from pathlib import Path

import pytest
from nbval.plugin import IPyNbFile

os.environ["LIFEINS_QUIET_SECONDS"] = "inf"  # progress lines would differ between machines

CHECKS = Path(__file__).parent / "tests" / "inside_lesson.py"


class InsideLesson(pytest.Item):
    """Call the function of this name in tests/inside_lesson.py, with the lesson's namespace."""

    def runtest(self) -> None:
        checks = f"__import__('runpy').run_path({str(CHECKS)!r})"
        reply = self.parent.kernel.kc.execute_interactive(
            f"{checks}[{self.name!r}]({str(self.path)!r}, globals())",
            timeout=600,
            stop_on_error=False,
            output_hook=lambda message: None,
        )["content"]
        if reply["status"] != "ok":
            trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply["traceback"]))  # without colours
            pytest.fail(f"{reply['evalue']}\n\n{trace}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.path.name}::{self.name}"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        for name in ("sliders_after_run_all", "worked_solutions"):
            report.result.append(InsideLesson.from_parent(collector, name=name))
    return report
