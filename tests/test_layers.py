"""Imports run one way, as docs/architecture.md lays out."""

import ast
import re
from pathlib import Path

import bctseg
from bctseg.models.registry import MODELS

PACKAGE = Path(bctseg.__file__).parent
LAYERS = [
    "workflow",
    "cli",
    "api",
    "plots",
    "analysis",
    "readers",
    "inference",
    "results",
    "settings",
    "models",
]
_ALSO_AUTO_OR_COUNTS = (".classes", ".max_changes", ".table")


def rank(name):
    return LAYERS.index(name) if name in LAYERS else len(LAYERS)


def test_no_package_imports_one_above_it():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {imported}"
        for path in PACKAGE.rglob("*.py")
        if (own := path.relative_to(PACKAGE).parts[0].removesuffix(".py"))[:2] != "__"
        for imported in re.findall(r"^\s*(?:from|import) bctseg\.(\w+)", path.read_text(), re.M)
        if rank(imported) < rank(own)
    ]
    assert upward == []


def test_only_a_models_own_folder_compares_with_its_name():
    comparing = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] != "models"
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Compare)
        and any(isinstance(part, ast.Constant) and part.value in MODELS for part in ast.walk(node))
        and not ast.unparse(node.left).endswith(_ALSO_AUTO_OR_COUNTS)
    ]
    assert comparing == []


def test_every_kernel_has_a_docstring():
    bare = [
        f"{path.name}: {node.name}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if {"kernel", "lean_kernel", "inlined"}
        & {*map(ast.unparse, getattr(node, "decorator_list", ()))}
        and not ast.get_docstring(node)
    ]
    assert bare == []
