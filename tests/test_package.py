import ast
import subprocess
import sys
from pathlib import Path

import selmaint


def test_importing_and_solving_load_only_numpy():
    code = (
        "import sys; before = set(sys.modules); import selmaint; selmaint.solve(selmaint.example('paper-4'));"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name for name in loaded if name[:3] != "_cy" and "cython" not in name and name[:2] != "__"} == {
        "numpy",
        "selmaint",
        "_selmaint",
    }


def test_every_public_name_exists():
    assert all(hasattr(selmaint, name) for name in selmaint.__all__)


def test_no_private_name_is_used_outside_its_module():
    strays = []
    for path in Path(selmaint.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        own |= {getattr(n, "attr", getattr(n, "id", "")) for n in nodes if isinstance(getattr(n, "ctx", 0), ast.Store)}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        used |= {name.name for node in nodes if isinstance(node, ast.ImportFrom) for name in node.names}
        private = {name for name in used - own if name[0] == "_" and name[-1] != "_"}
        strays += [(path.name, name) for name in private - {"_replace", "_asdict", "_fields", "_make", "_exit"}]
    assert strays == []
