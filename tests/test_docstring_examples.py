"""The examples in docstrings. They are read from the source, since compiled code has no docstrings."""

import ast
import doctest
from importlib import import_module

import pytest

from tests.support.commands import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(".__init__"): text
    for folder in ("service", "detectors")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in (text := path.read_text("utf-8"))
}


@pytest.mark.parametrize("module", SOURCES)
def test_example_gives_what_it_shows(module):
    runner, names = doctest.DocTestRunner(), vars(import_module(module))
    for node in ast.walk(ast.parse(SOURCES[module])):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (
            text := ast.get_docstring(node)
        ):
            runner.run(doctest.DocTestParser().get_doctest(text, dict(names), module, None, 0))
    assert (runner.failures, runner.tries) == (0, SOURCES[module].count(">>> "))
