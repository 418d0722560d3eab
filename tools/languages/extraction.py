"""Finding the marked texts in the source."""

import ast
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog

from ecgcart.language.formats import blanks_of
from ecgcart.language.messages import STORED
from ecgcart.names import english_name

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("ecgcart", "drivers", "reports", "ui")
MARKERS = ("tr", "tr_in", "tr_n", "later", "kept")

Marked = tuple[str | None, tuple[str, ...]]  # the context, and the text or its singular and plural


def sources() -> Iterator[tuple[str, ast.Module]]:
    for path in sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def extracted() -> Catalog:
    catalogue = Catalog(project="ecgcart", charset="utf-8", header_comment="", fuzzy=False)
    for place, tree in sources():
        for context, texts in marked_in(tree):
            catalogue.add(texts if len(texts) > 1 else texts[0], locations=[(place, 0)], context=context)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "96 % of" for one
    return catalogue


def marked_in(tree: ast.Module) -> Iterator[Marked]:
    for node in sorted((node for node in ast.walk(tree) if hasattr(node, "lineno")), key=_line_of):
        if isinstance(node, ast.ClassDef) and "named" in map(ast.unparse, node.decorator_list):
            values = (text for line in node.body if isinstance(line, ast.Assign) for text in _texts(line.value))
            yield from ((node.name, (english_name(value),)) for value in values)
        elif isinstance(node, ast.Call):
            yield from _marked_by(node)


def misuses(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """Calls that could never be translated, or would fail when they run."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call) and _marker_of(node)):
        if any(isinstance(given, ast.JoinedStr | ast.BinOp) for given in call.args[:2]):
            yield call.lineno, "the text is put together; use blanks"
        given = {keyword.arg for keyword in call.keywords} | ({"count"} if _marker_of(call) == "tr_n" else set())
        for _, texts in _marked_by(call) if _marker_of(call) != "later" and None not in given else ():
            if unfilled := {name for text in texts for name, _ in blanks_of(text)} - given:
                yield call.lineno, f"nothing fills {', '.join(sorted(unfilled))}"
    yield from ((call.lineno, "translated at import; use later") for call in _run_at_import(tree))


def _run_at_import(node: ast.AST) -> Iterator[ast.Call]:
    if isinstance(node, ast.Call) and _marker_of(node) in ("tr", "tr_in", "tr_n"):
        yield node
    is_function = isinstance(node, ast.FunctionDef | ast.Lambda)
    for child in ast.iter_child_nodes(node):
        if not is_function or isinstance(child, ast.arguments):
            yield from _run_at_import(child)


def _marked_by(call: ast.Call) -> Iterator[Marked]:
    match _marker_of(call), [_texts(given) for given in call.args]:
        case ("tr" | "later", [texts]):
            yield from ((None, (text,)) for text in texts)
        case ("kept", [texts]):
            yield from ((STORED, (text,)) for text in texts)
        case ("tr_in", [[context], texts]) | ("later", [texts, [context]]):
            yield from ((context, (text,)) for text in texts)
        case ("tr_n", [[singular], [plural], _]):
            yield None, (singular, plural)


def _marker_of(call: ast.Call) -> str | None:
    return call.func.id if isinstance(call.func, ast.Name) and call.func.id in MARKERS else None


def _texts(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value else []


def _line_of(node: ast.AST) -> int:
    return getattr(node, "lineno", 0)
