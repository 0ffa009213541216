"""Imports run one way, as docs/architecture.md lays out."""

import re
from pathlib import Path

import bctseg

PACKAGE = Path(bctseg.__file__).parent
LAYERS = ["cli", "api", "plots", "analysis", "readers", "inference", "models", "results"]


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
