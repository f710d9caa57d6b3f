"""The manual: its examples run, its links lead somewhere, and it leaves out no command or option.

The blocks of a page run in order, in one folder and one namespace, on a small budget. The tutorial runs in
full, and what it quotes must be what the commands print.
"""

import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from functools import cache
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import typer
import yaml
from tutorial_edits import EDITS, type_in

import stochlayout as sl
from stochlayout.cli import COMMANDS, options
from stochlayout.solving.choosing import checked_options
from stochlayout.solving.methods import METHODS
from stochlayout.studies.reading import read_design
from stochlayout.studies.spec import spec_document

ROOT = Path(__file__).parents[1]
README, TUTORIAL = ROOT / "README.md", ROOT / "docs" / "tutorial.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

FENCE = r"^ *```(?P<language>\w*)\n(?P<code>.*?)^ *```$"
LAUNCHERS = ("mpiexec", "mpirun", "srun")
BUDGETED = ("solve", "evaluate", "simulate", "assess", "compare", "bounds", "sample_tree", "run_study")
BUDGETED += ("business_case",)


def budget(name, given):
    """The small figures that replace those of an example. `given` has a key for each parameter."""
    most = {"scenarios": 2, "replications": 2, "draws": 2, "iterations": 1, "workers": 1}
    if name == "solve":  # some methods have no steps to count
        most["time_limit"] = 0.5
    if given.get("branching"):  # a group needs a scenario
        most["scenarios"] = max(map(int, re.findall(r"\d+", str(given["branching"]))))
    if given.get("tree") or (given.get("plan") and "draws" in given):
        del most["scenarios"]
    return {key: min(value, given[key] or value) for key, value in most.items() if key in given}


def on_a_budget(name):
    function = getattr(sl, name)

    def call(*arguments, **keywords):
        given = inspect.signature(function).bind(*arguments, **keywords)
        given.apply_defaults()
        return function(*arguments, **keywords | budget(name, given.arguments))

    return call


@cache
def commands():
    app = typer.Typer(add_completion=False)
    for name in COMMANDS:
        app.command(name)(import_module(f"stochlayout.cli.{name}").command)
    return typer.main.get_command(app).commands


def parsed(name, *words):
    """The parameters of a command line, whose method, options and study must exist."""
    given = commands()[name].make_context(name, list(words)).params
    if (method := given.get("method", "auto")) != "auto":
        checked_options(method, METHODS[method].load(), options.settings(list(given["option"] or ()), []))
    if given.get("spec"):
        read_design(spec_document(given["spec"]), given["size"], given["replications"])
    return given


class Reader:
    """Follows a page, with a method for each language of block."""

    def __init__(self, command, in_full):
        self.command, self.in_full = command, in_full
        self.names, self.plant, self.printed, self.failed = {"__name__": "__main__"}, None, "", []

    def python(self, code):
        exec(compile(code, "<example>", "exec"), self.names)

    def yaml(self, code):
        """A study, a whole plant, or keys that change the page's last plant."""
        data, path = yaml.safe_load(code), Path("example.yaml")
        path.write_text(code, "utf-8")
        if "plant" in data or "generator" in data:
            read_design(spec_document(path), "quick", None)
        elif "machines" in data:
            self.plant = sl.read_plant(path)
            sl.solve(self.plant, time_limit=None)
        else:
            self.plant.replace(**data)

    def toml(self, code):
        assert tomllib.loads(code)

    def json(self, code):
        if "nodes" in (data := json.loads(code)):
            sl.Tree.from_dict(data)

    def diff(self, code):
        """Change a copy of the package. New lines go beside the lines that are quoted."""
        if not (package := Path("stochlayout")).exists():
            shutil.copytree(ROOT / package, package, ignore=shutil.ignore_patterns("*.nb?"))
        for name, *lines in (part.splitlines() for part in code.split("--- ")[1:]):
            source = (package / name).read_text("utf-8").splitlines() if (package / name).exists() else []
            at = next((source.index(line[1:]) for line in lines if line[0] != "+"), 0)
            for line in lines:
                if line[0] == "+":
                    source.insert(at, line[1:])
                elif line[0] == "-":
                    del source[(at := source.index(line[1:], at))]
                else:
                    at = source.index(line[1:], at)
                at += line[0] != "-"
            (package / name).write_text("\n".join([*source, ""]), "utf-8")

    def sh(self, code):
        self.printed = ""
        for line in code.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            for script in (word for word in words if re.fullmatch(r"(experiments|tests)/\S+\.py", word)):
                assert (ROOT / script).exists(), line
            if words[:1] == ["stochlayout"]:
                self.run(words[1:])
            elif "stochlayout" in words and words[0] in LAUNCHERS:
                parsed(*words[words.index("stochlayout") + 1 :])
            else:
                assert not re.search(rf"stochlayout ({'|'.join(COMMANDS)})\b", shlex.join(words)), line

    def run(self, words):
        words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        given = {} if {"--help", "--version"} & set(words) else parsed(*words)
        if given.get("spec") or given.get("source", "").endswith(".dat"):  # long runs, and outside data
            return
        ample = {key: value for key, value in (("workers", 1), ("time_limit", 600)) if key in given}
        for key, value in (ample if self.in_full else budget(words[0], given)).items():
            words = [*words, f"--{key.replace('_', '-')}", value]
        done = self.command(*words)
        self.printed += done.out + done.err
        if done.status:
            self.failed.append(done.err)
        if target:
            Path(target).write_text(done.out, "utf-8")

    def text(self, code):
        """In the tutorial, lines that the last commands printed. A quoted error is one that was meant."""
        if self.in_full:
            for line in code.splitlines():
                assert " ".join(line.split()) in " ".join(self.printed.split())
            if code.startswith("error:"):
                self.failed.pop()

    def edits(self, rows):
        type_in(rows, "plant.xlsx")


@each_page
def test_the_examples_run(page, command, monkeypatch):
    if page != TUTORIAL:
        for name in BUDGETED:
            monkeypatch.setattr(sl, name, on_a_budget(name))
    reader = Reader(command, in_full=page == TUTORIAL)
    for block in re.finditer(f"{FENCE}|{EDITS}", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        language = "edits" if block["edits"] else block["language"]
        assert hasattr(reader, language), f"no way to try a block of {language!r}"
        getattr(reader, language)(block["edits"] or inspect.cleandoc("\n" + block["code"]))
    plt.close("all")
    assert not reader.failed
    if Path("stochlayout").exists():
        try_the_changed_package()


def try_the_changed_package():
    """A saw 2 away from a door needs both its shifts for 10 pins, which is the mean of their demand."""
    plant = {
        "rent": 7,
        "floor": {"line": {"stations": 2, "pitch": 2}},
        "machines": [{"name": "door"}, {"name": "saw", "capacity": 6, "shifts": 2}],
        "products": [
            {"name": "pin", "route": ["door", {"saw": 1}], "demand": {"weibull": {"shape": 1, "scale": 10}}}
        ],
    }
    script = (
        f"import stochlayout as sl; plant = sl.Plant.from_dict({plant});"
        "options = dict(scenarios=1, workers=1);"
        "plain = sl.solve(plant.replace(rent=0), method='stay', **options);"
        "print(plain.cost.total, sl.solve(plant, iterations=1, **options).cost.total)"
    )
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": ""}
    done = subprocess.run([sys.executable, "-c", script], env=settings, capture_output=True, text=True)
    assert [float(each) for each in done.stdout.split()] == pytest.approx([20, 27], rel=0.02), done.stderr


def prose(page):
    return re.sub(FENCE, "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def links(page):
    found = re.findall(r'(?:\]\(|src=")([^)"\s]+)', re.sub(r"`[^`\n]*`", "", prose(page)))
    return [link for link in found if "://" not in link]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {
        f"{slug}-{repeat}" if repeat else slug for slug, count in slugs.items() for repeat in range(count)
    }


@each_page
def test_the_links_resolve(page):
    broken = []
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    scripts = re.findall(r"\b(?:experiments|tests|stochlayout)/[\w/]+\.py\b", prose(page))
    assert broken + [script for script in scripts if not (ROOT / script).exists()] == []


def test_the_readme_lists_every_page():
    table = "\n".join(line for line in prose(README).splitlines() if line.startswith("|"))
    unlisted = [page.name for page in PAGES[1:] if f"]({page.relative_to(ROOT)})" not in table]
    assert unlisted == ["index.md"]  # the site's own front page


def test_every_command_option_and_method_is_documented():
    manual = "\n".join(page.read_text("utf-8") for page in PAGES)
    wanted = {f"stochlayout {name}" for name in COMMANDS} | {f"`{name}`" for name in METHODS} | {"--version"}
    for parameter in (each for command in commands().values() for each in command.params):
        wanted |= {flag for flag in parameter.secondary_opts or parameter.opts if flag.startswith("--")}
    for method in METHODS.values():
        parameters = inspect.signature(method.load()).parameters.values()
        wanted |= {f"`{each.name}" for each in parameters if each.kind == each.KEYWORD_ONLY}
    assert sorted(each for each in wanted if not re.search(re.escape(each) + r"(?![\w-])", manual)) == []
