import ast

from tests.support import ROOT
from workflow.support.code import imports_in


def parsed_imports(node):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "a relative import would not be followed"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from parsed_imports(child)


def ours(names):
    return {name for name in names if name.startswith(("kcor", "scripts", "workflow"))}


def test_the_scan_finds_the_imports_that_pythons_parser_does():
    for path in [*ROOT.glob("src/**/*.py"), *ROOT.glob("scripts/**/*.py")]:
        source = path.read_text()
        expected = ours(parsed_imports(ast.parse(source)))
        assert ours(imports_in(source)) == expected, path
        assert not any(name.startswith("workflow") for name in expected), path
