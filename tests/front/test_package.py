"""What an installation holds."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

from tests.support import CALLS, EDITIONS, ROOT

STAGES = ("sources", "extract", "normalise", "archive", "rating")
LEFTOVERS = shutil.ignore_patterns("__pycache__")


def python(*words, **options):
    done = subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_wheel_holds_every_file_and_works_outside_the_checkout(tmp_path):
    project, site = tmp_path / "project", tmp_path / "site"
    for folder in (*STAGES, "tariffbook"):
        shutil.copytree(ROOT / folder, project / folder, symlinks=True, ignore=LEFTOVERS)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, project)
    wanted = {
        "tariffbook/" + file.relative_to(project).as_posix().removeprefix("tariffbook/")
        for folder in (*STAGES, "tariffbook")
        for file in (project / folder).rglob("*")
        if file.is_file()
    }
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, project)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        wheel.extractall(site)

    script = (
        "import sys, tariffbook; book = tariffbook.Book(); book.ingest(sys.argv[1]);"
        "print(book.rate(sys.argv[2], plan='Talk 100')[-1]['charge']);"
        "print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('tariffbook')))"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    charge, files = python(
        "-c", script, EDITIONS[1], CALLS, cwd=tmp_path, env=environment
    ).splitlines()
    assert charge == "1.4000"
    assert str(ROOT) not in files


def test_the_constraints_are_plain_pins():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    assert lines
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
