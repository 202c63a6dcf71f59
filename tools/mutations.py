"""The mutants of a Python source file: small changes, each with a name that does not depend on line numbers."""

import ast
import copy
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

OPERATORS: dict[type[ast.AST], list[type[ast.AST]]] = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
    ast.NotEq: [ast.Lt, ast.Gt],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.FloorDiv],
    ast.FloorDiv: [ast.Mult],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
}
PAIRS = [("min", "max"), ("argmin", "argmax"), ("DOWN", "UP"), ("low", "high"), ("lo", "hi"), ("first", "last")]
PAIRS += [("LOW", "HIGH"), ("inner_low", "inner_high")]
FIELD_PAIRS = [("a", "b"), ("below", "above"), ("cos", "sin")]  # a and b are the ends of an interval of mpmath.iv
LIBRARY = {"all": "any", "fullmatch": "match", "maximum": "minimum"}  # the source need not use these replacements
NAMES = LIBRARY | {"GUARDED": "BITS"} | dict(PAIRS) | {b: a for a, b in PAIRS}
ATTRIBUTES = NAMES | dict(FIELD_PAIRS) | {b: a for a, b in FIELD_PAIRS}
WRAPPERS = {"abs", "widen", "clamp", "argument", "sorted", "reversed"}  # a call is replaced by its last argument

# The wording of a rejection is not mutated: these functions' arguments from the third on, and these variables.
REJECTIONS = {"require", "require_all", "check_limit"}
WORDING = {"reason", "what", "where", "shown", "diameter", "advice"}


@dataclass(frozen=True)
class Mutant:
    module: str
    name: str
    node: ast.AST
    replacement: ast.AST
    lines: range  # of the statement around it; empty if that runs only on import
    function: range  # the lines of the function around it

    def apply(self, tree: ast.Module) -> ast.Module:
        """Change `tree`, the module that this mutant came from, in place."""
        replace(tree, self.node, ast.copy_location(self.replacement, self.node))
        return ast.fix_missing_locations(tree)


def stale_names(trees: Iterable[ast.AST]) -> list[str]:
    """The names in the tables above that this source does not have. Each would lose its mutants without a word."""
    nodes = [node for tree in trees for node in ast.walk(tree)]
    called = {node.func.id for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)}
    assigned = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    variables = {node.id for node in nodes if isinstance(node, ast.Name)}
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    missing = ((WRAPPERS | REJECTIONS) - called) | (WORDING - assigned)
    missing |= (NAMES.keys() | (set(NAMES.values()) - set(LIBRARY.values()))) - variables - attributes
    return sorted(missing | (ATTRIBUTES.keys() - NAMES.keys() - attributes))


def replace(tree: ast.AST, old: ast.AST, new: ast.AST) -> None:
    for parent in ast.walk(tree):
        for field, value in ast.iter_fields(parent):
            if value is old:
                setattr(parent, field, new)
                return
            if isinstance(value, list) and any(item is old for item in value):
                setattr(parent, field, [new if item is old else item for item in value])
                return


def changed(node: ast.AST, **fields: object) -> ast.AST:
    result = copy.copy(node)
    for field, value in fields.items():
        setattr(result, field, value)
    return result


def variants(node: ast.AST) -> Iterator[ast.AST]:
    """What may stand in place of one node."""
    match node:
        case ast.Raise() | ast.Expr(ast.Call()) | ast.AugAssign():
            yield ast.Pass()
        case ast.For(iter=items):
            for part in ("1:", ":-1"):
                yield changed(node, iter=ast.parse(f"[*({ast.unparse(items)})][{part}]", mode="eval").body)
        case ast.Compare(left, ops, comparators):
            for i, op in enumerate(ops):
                for other in OPERATORS.get(type(op), []):
                    yield changed(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
            if len(ops) == 2:
                yield ast.Compare(left, ops[:1], comparators[:1])
                yield ast.Compare(comparators[0], ops[1:], comparators[1:])
        case ast.BoolOp(op, values):
            yield changed(node, op=ast.Or() if isinstance(op, ast.And) else ast.And())
            for i in range(len(values)):
                rest = values[:i] + values[i + 1 :]
                yield changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.BinOp(left, op, right):
            for other in OPERATORS.get(type(op), []):
                yield changed(node, op=other())
            if isinstance(op, ast.BitAnd | ast.BitOr):
                yield from (left, right)
        case ast.UnaryOp(ast.USub() | ast.Not() | ast.Invert(), operand):
            yield operand
        case ast.IfExp(_, body, orelse):
            yield from (body, orelse)
        case ast.Constant(int(value)) if not isinstance(value, bool):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Call(ast.Name(name), [*_, last]) if name in WRAPPERS:
            yield last
        case ast.Name(name, ast.Load()) if name in NAMES:
            yield changed(node, id=NAMES[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in ATTRIBUTES:
            yield changed(node, attr=ATTRIBUTES[name])


def children(node: ast.AST) -> list[ast.AST]:
    """The parts of a node that bear on a verdict."""
    match node:
        case ast.Raise() | ast.JoinedStr() | ast.AnnAssign(value=None):
            return []
        case ast.Assign([ast.Name(name) | ast.Tuple([*_, ast.Name(name)])]) if name in WORDING:
            return []
        case ast.Call(ast.Name(name), args) if name in REJECTIONS:
            return list(args[:2])
        case ast.FunctionDef(body=body):
            return list(body)
        case ast.AnnAssign(value=ast.expr() as value):
            return [value]
        case ast.BinOp(ast.Constant(2), ast.Pow(), exponent):
            return [exponent]
    return list(ast.iter_child_nodes(node))


def span(node: ast.stmt) -> range:
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)


def headline(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def describe(node: ast.AST, replacement: ast.AST, path: list[ast.AST]) -> str:
    """`before -> after`, with enough of the expression around the change to recognise it."""
    if isinstance(replacement, ast.Pass):
        return f"drop {headline(node)[:70]}"
    context = node
    for parent in reversed(path):
        if len(headline(context)) >= 16 or isinstance(context, ast.stmt) or len(headline(parent)) > 70:
            break
        context = parent
    before = headline(context)
    if context is node:
        return f"{before} -> {headline(replacement)}"
    replace(context, node, replacement)
    after = headline(context)
    replace(context, replacement, node)
    return f"{before} -> {after}"


def mutants(module: str, label: str, code: ast.AST) -> list[Mutant]:
    """The mutants of a module, or of one of its functions. Their names start with `label`."""
    found: list[Mutant] = []
    seen: Counter[str] = Counter()

    def visit(node: ast.AST, path: list[ast.AST]) -> None:
        scopes = [n for n in path if isinstance(n, ast.FunctionDef | ast.ClassDef)]
        functions = [n for n in scopes if isinstance(n, ast.FunctionDef)]
        for replacement in variants(node):
            replacement = copy.deepcopy(replacement)
            name = f"{'.'.join([label, *(n.name for n in scopes)])}: {describe(node, replacement, path)}"
            seen[name] += 1
            name += f" #{seen[name]}" if seen[name] > 1 else ""
            statement = [n for n in [*path, node] if isinstance(n, ast.stmt)][-1]
            lines, function = (span(statement), span(functions[0])) if functions else (range(0), range(0))
            found.append(Mutant(module, name, node, replacement, lines, function))
        for child in children(node):
            visit(child, [*path, node])

    visit(code, [])
    return found
