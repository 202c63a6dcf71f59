"""The functions that a formula may call, and the other names that they go by (docs/systems.md, Formulas)."""

_OF_ONE = ("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh")
_MORE_OF_ONE = ("sinh", "cosh", "asin", "acos", "cot", "sec", "log10", "log2", "cbrt", "erf", "sign", "floor", "ceil")

# Each with its number of arguments. Those of format 1 can be nothing else; the others are functions only before `(`.
RESERVED = dict.fromkeys(_OF_ONE, 1) | {"min": 2, "max": 2}
OF_FORMAT_2 = dict.fromkeys(_MORE_OF_ONE, 1) | {"atan2": 2, "hypot": 2, "mod": 2, "where": 3}
FUNCTIONS = RESERVED | OF_FORMAT_2 | {"pow": 2}

SYNONYMS = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "power": "pow",
    "ifelse": "where",
}
LIBRARIES = ("np", "numpy", "math", "Math")
DECIDING = frozenset({"where", "sign", "floor", "ceil", "mod", "atan2"})  # these may jump
COMPARISONS = ("<", "<=", ">", ">=")
