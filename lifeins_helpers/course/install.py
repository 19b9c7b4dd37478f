"""lifeins-course: copy the course to a folder and open JupyterLab there."""

import argparse
import os
import sys
from pathlib import Path

from .files import Outcome, course_root, deliver

RECORD = ".lifeins-course.json"


def course_files(root: Path) -> dict[str, bytes]:
    """Everything under notebooks/ and data/ but hidden files and caches, by relative name."""
    if not (root / "notebooks").is_dir():
        raise ValueError(f"{root} holds no notebooks. Install lifeins-helpers again.")
    names = [p.relative_to(root) for top in ("notebooks", "data") for p in (root / top).rglob("*")]
    return {
        name.as_posix(): (root / name).read_bytes()
        for name in sorted(names)
        if (root / name).is_file() and not any(part.startswith((".", "__")) for part in name.parts)
    }


def report(outcome: Outcome, folder: Path) -> None:
    """Tell the student what was done, and name every file that was kept."""
    print(
        f"The course is in {folder}\nFiles: {len(outcome.added)} added, {len(outcome.updated)} "
        f"updated, {len(outcome.current)} up to date, {len(outcome.kept)} kept."
    )
    for name in outcome.updated:
        print(f"  updated {name}")
    for name in outcome.kept:
        note = " (the course has a newer version)" if name in outcome.behind else ""
        print(f"  kept your {name}{note}")
    if outcome.kept:
        print("To get the course's version of a file, rename yours and run this command again.")


def open_lab(folder: Path, options: list[str]) -> None:
    """Run JupyterLab on the folder, with Jupyter's own token and address."""
    # Ours goes first, so that a python3 kernel installed elsewhere cannot capture the notebooks.
    paths = [str(Path(sys.prefix, "share", "jupyter")), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    from jupyterlab.labapp import main as lab

    where = [f"--ServerApp.root_dir={folder}", "--LabApp.default_url=/lab/tree/notebooks"]
    lab(where + options)  # type: ignore[no-untyped-call]


def main(arguments: list[str] | None = None) -> None:
    """The command line."""
    parser = argparse.ArgumentParser(
        prog="lifeins-course",
        description="Copy the course to a folder and open JupyterLab there. Run it again to get "
        "what is new: a file that you have changed is never overwritten.",
        epilog="Options after -- go to JupyterLab: lifeins-course FOLDER -- --no-browser",
    )
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("." if Path(RECORD).exists() else "lifeins-course"),
        metavar="FOLDER",
        help="where the course goes (default: %(default)s)",
    )
    parser.add_argument("--no-lab", action="store_true", help="copy, but do not open JupyterLab")
    words = sys.argv[1:] if arguments is None else arguments
    split = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:split])
    folder = options.folder.expanduser().resolve()
    try:
        outcome = deliver(course_files(course_root()), folder, RECORD)
    except (OSError, ValueError) as error:
        sys.exit(f"Could not copy the course: {error}")
    report(outcome, folder)
    if not options.no_lab:
        sys.stdout.flush()
        open_lab(folder, words[split + 1 :])


if __name__ == "__main__":
    main()
