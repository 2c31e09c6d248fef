"""The README's commands run, and the manual covers the product."""

import json
import re
import shlex
import subprocess
import sys

import pytest
import typer

from tariffbook.cli.main import app
from tests.support import EXAMPLES, ROOT, run
from tests.web.server import serving

README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.DOTALL | re.MULTILINE)


def test_the_readme_commands_print_what_it_shows(tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    steps = re.split(r"^\$ tariffbook ", "".join(blocks("console")), flags=re.MULTILINE)[1:]
    assert steps
    for step in steps:
        command, _, shown = step.partition("\n")
        if command.startswith("serve"):
            with serving(tmp_path / "tariffbook.db") as client:
                assert "pay-monthly-2025.pdf" in client.get("/").text
            continue
        done = run(*shlex.split(command), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        printed = " ".join((done.stderr + done.stdout).split())
        for line in shown.splitlines():
            assert " ".join(line.rstrip(" …").split()) in printed


def test_the_readme_program_prints_what_its_comments_say(tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    (program,) = blocks("python")
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == re.findall(r"print.*# (.*)", program), done.stderr


def test_the_readme_names_only_make_targets_that_exist():
    targets = re.findall(r"^make (\w+)", "".join(blocks("sh")), re.MULTILINE)
    assert {"demo", "test"} <= set(targets)
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_each_command_is_in_the_manual(command):
    assert f"| `{command}" in (ROOT / "docs/commands.md").read_text(encoding="utf-8")


def test_each_field_of_a_price_is_in_the_manual():
    (price, *_) = json.loads(run("extract", EXAMPLES / "sheets/pay-monthly-2024.pdf").stdout)[
        "prices"
    ]
    manual = (ROOT / "docs/records.md").read_text(encoding="utf-8")
    assert [field for field in price if f"`{field}`" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_page_is_listed_and_its_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in README
