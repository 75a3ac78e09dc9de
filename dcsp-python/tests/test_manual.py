"""The snippets of the manual, in their order, and the examples."""

import re
import runpy
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1]


def test_the_snippets_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (PACKAGE.parent / "docs/python.md").read_text()
    snippets, names = re.findall(r"```python\n(.*?)```", page, re.DOTALL), {}
    assert snippets
    for snippet in snippets:
        exec(snippet, names)  # noqa: S102


@pytest.mark.parametrize("example", ["ward", "factory", "routes"])
def test_an_example_plans_and_repairs(example, capsys):
    names = runpy.run_path(str(PACKAGE / "examples" / f"{example}.py"))
    assert "change" in capsys.readouterr().out
    assert not names["solver"].check({}).broken
