import ast
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finres.errors import UsageError
from finres.systems.formula import Call, Name, Number, show
from finres.systems.parser import parse

UNARY = ["abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"]
STRICT_TOKENS = re.compile(r"(?:(?:0|[1-9][0-9]*+)(?:\.[0-9]*[1-9])?(?![0-9.])|[^\W0-9]\w*+| [-+] |, |[-*/^()])+")

trees = st.recursive(
    st.builds(Number, st.builds(Fraction, st.integers(0, 1000), st.sampled_from([1, 8, 1000])))
    | st.builds(Name, st.sampled_from(["x", "y1", "λ", "_a"]))
    | st.just(Call("pi", ())),
    lambda inner: (
        st.builds(Call, st.sampled_from([*"+-*/^", "min", "max"]), st.tuples(inner, inner))
        | st.builds(Call, st.just("neg") | st.sampled_from(UNARY), st.tuples(inner))
    ),
    max_leaves=12,
)


def as_python_reads(node):
    """Python's grammar has the same precedence, so its parser is an independent reference."""
    match node:
        case ast.Constant(value):
            return Number(Fraction(str(value)))
        case ast.Name(name):
            return Call("pi", ()) if name == "pi" else Name(name)
        case ast.UnaryOp(ast.USub(), operand):
            return Call("neg", (as_python_reads(operand),))
        case ast.BinOp(left, operation, right):
            symbol = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}[type(operation)]
            return Call(symbol, (as_python_reads(left), as_python_reads(right)))
    return Call(node.func.id, tuple(map(as_python_reads, node.args)))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(trees)
def test_the_canonical_text_is_strict_and_means_the_tree(tree):
    text = show(tree)
    assert STRICT_TOKENS.fullmatch(text)
    assert parse(text) == tree
    assert as_python_reads(ast.parse(text.replace("^", "**"), mode="eval").body) == tree


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("1+y−a·x²", "1 + y - a*x^2"),
        (" a × x ⋅ y ∗ b ÷ 2 – 1\t\n", "a*x*y*b/2 - 1"),
        ("1\u00a0+\u2009x", "1 + x"),
        ("-x**2", "-x^2"),
        ("-(x^2)", "-x^2"),
        ("(-x)^2", "(-x)^2"),
        ("x^(y^z) + (x^y)^z", "x^y^z + (x^y)^z"),
        ("(a - b) - (c - d)", "a - b - (c - d)"),
        ("x⁻¹ + x⁺¹⁰ + (1 + x)² + sin(x)² + 10⁻³", "x^-1 + x^10 + (1 + x)^2 + sin(x)^2 + 10^-3"),
        ("x^(-2.0)", "x^-2"),
        ("+x*+y - -+z", "x*y - -z"),
        (".5 + 5. + 1E-3 + 1_000 + 007 + 1.50", "0.5 + 5 + 0.001 + 1000 + 7 + 1.5"),
        ("µ*ϕ*ϵ*x₁*lambda*π*𝑥", "μ*φ*ε*x1*lambda*pi*x"),
        ("max(1,4)", "max(1, 4)"),
    ],
)
def test_spellings(written, canonical):
    assert show(parse(written)) == canonical
    assert parse(written) == parse(canonical)


@pytest.mark.parametrize(
    ("text", "column", "advice"),
    [
        ("1 - 1,4*x", 6, 'write "1.4"'),
        ("2x", 2, 'write "2*x"'),
        ("1 - ax^2", 5, "write a*x"),
        ("a x", 3, 'write "a*x"'),
        ("a(1 - x)", 2, 'write "a*(1 - x)"'),
        ("(x)(y)", 4, 'write "(x)*(y)"'),
        ("x²y", 3, 'write "x²*y"'),
        ("2πx", 2, 'write "2*πx"'),
        ("2*πx", 3, "write π*x"),
        ("acot(x)", 1, "unknown function"),
        ("bcos(x)", 1, "write b*cos"),
        ("1 000", 3, "two numbers"),
        ("sine(x)", 1, "did you mean sin?"),
        ("Sqrt(x)", 1, "did you mean sqrt?"),
        ("e^x", 1, "exp(1)"),
        ("X", 1, "did you mean x?"),
        ("q", 1, "are x, y, a, b, pi"),
        ("sin x", 1, "needs parentheses"),
        ("sin²(x)", 1, "sin(u)^2"),
        ("sin(x, y)", 6, "expected an operator or )"),
        ("min(x)", 6, "second argument"),
        ("x²^3", 3, "ambiguous"),
        ("xⁿ", 1, "not a name"),
        ("2₁", 2, "operator is missing"),
        ("½*x", 1, "not a name"),
        ("|x|", 1, "abs(u)"),
        ("x = y", 3, "right-hand side"),
        ("(x + 1", 1, "never closed"),
        ("x + 1)", 6, 'not ")"'),
        ("x +", 4, "ends"),
        ("", 1, "ends"),
        ("x + 1e999999999", 5, "1000 characters"),
        ("x\x1b[2J", 2, r"\x1b"),
    ],
)
def test_refusals_give_the_column_and_advice(text, column, advice):
    with pytest.raises(UsageError) as refusal:
        parse(text, ["x", "y", "a", "b"])
    assert str(refusal.value).startswith(f"column {column} of ")
    assert advice in str(refusal.value)
    assert str(refusal.value).isprintable()


@pytest.mark.parametrize(
    ("build", "limit"),
    [
        (lambda n: "+".join(["x"] * n), 200),
        (lambda n: "-" * (n - 1) + "x", 200),
        (lambda n: "^".join(["x"] * n), 200),
        (lambda n: "abs(" * 50 + "^".join(["x"] * (n - 50)) + ")" * 50, 200),
        (lambda n: "sin(" * n + "x" + ")" * n, 50),
        (lambda n: f"x^-{n}", 1000),
        (lambda n: "x" * n, 64),
        (lambda n: "1e999*" * 9 + "1" * (n - 9009), 10_000),
    ],
)
def test_limits_are_those_of_the_format(build, limit):
    tree = parse(build(limit))
    assert parse(show(tree)) == tree
    for size in limit + 1, limit * 100:
        with pytest.raises(UsageError):
            parse(build(size))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=500)
@given(
    st.lists(st.sampled_from([*"xπ12.e_+-−*/^(), ²⁻₁", "sin(", "min(", "**"]) | st.characters(), max_size=9).map(
        "".join
    )
)
def test_any_text_is_read_or_refused_in_one_safe_line(text):
    try:
        tree = parse(text)
    except UsageError as error:
        assert str(error).isprintable()
    else:
        assert STRICT_TOKENS.fullmatch(show(tree))
        assert parse(show(tree)) == tree
