"""The examples of the docstrings and of the manual run, and the stubs match the module."""

import ast
import contextlib
import doctest
import importlib
import io
import os
import pkgutil
import re
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any

import tabopt
from tabopt import _core


class Documentation(unittest.TestCase):
    def test_docstrings(self) -> None:
        names = ["tabopt"] + [f"tabopt.{module.name}" for module in pkgutil.iter_modules(tabopt.__path__)]
        results = [doctest.testmod(importlib.import_module(name), extraglobs=vars(tabopt)) for name in names]
        self.assertEqual(sum(result.failed for result in results), 0)
        self.assertGreater(sum(result.attempted for result in results), 25)

    def test_manual(self) -> None:
        blocks = re.findall(r"```pycon\n(.*?)```", Path("python.md").read_text() + Path("probe.md").read_text(), re.S)
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "manual", None, 0)
        result = doctest.DocTestRunner().run(examples)
        self.assertEqual(result.failed, 0)
        self.assertGreater(result.attempted, 10)

    def test_manual_is_well_typed(self) -> None:
        blocks = re.findall(r"```pycon\n(.*?)```", Path("python.md").read_text(), re.S)
        script = "".join(example.source for example in doctest.DocTestParser().get_examples("\n".join(blocks)))
        self.assertNotRegex(script, r"type: ignore|cast\(")
        # These lines show that the module's types are seen, since --strict refuses an ignore that is not needed.
        script += ('tabopt.solve("sine", cell=3)  # type: ignore[arg-type]\n'
                   'tabopt.solve("sine", mode="mod")  # type: ignore[arg-type]\n'
                   'tabopt.solve("sine").plot().save("a.png")  # type: ignore[attr-defined]\n')
        Path("examples.py").write_text(script)
        checked = subprocess.run([sys.executable, "-m", "mypy", "--strict", "--cache-dir", os.devnull, "examples.py"],
                                 capture_output=True, text=True)
        self.assertEqual(checked.returncode, 0, checked.stdout + checked.stderr)

    def test_tutorial(self) -> None:
        (block,) = re.findall(r"```python\n(.*?)```", Path("tutorial.md").read_text(), re.S)
        names: dict[str, Any] = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(block, names)
        self.assertGreater(names["found"].gain, 1.1)
        self.assertTrue(tabopt.verify("tuned.json").ok)

    def test_stubs(self) -> None:
        folder = Path(tabopt.__path__[0])
        self.assertTrue((folder / "py.typed").exists())
        declared = {node.name for node in ast.parse((folder / "_core.pyi").read_text()).body
                    if isinstance(node, (ast.FunctionDef, ast.ClassDef))}
        self.assertEqual(declared | {"version"}, {name for name in dir(_core) if not name.startswith("_")})

    def test_search_lists_its_keywords(self) -> None:
        self.assertIn("min_lambda: ", tabopt.search.__doc__ or "")
