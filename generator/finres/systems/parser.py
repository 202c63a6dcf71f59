"""Formulas, read as people write them (docs/systems.md)."""

import re
from collections.abc import Collection
from typing import NoReturn

from finres.errors import UsageError
from finres.runtime.messages import quoted, suggestion
from finres.systems.formula import Call, Formula, Name, Number, integer_exponent, show
from finres.systems.number import comma_advice, parse_decimal
from finres.systems.tokens import FUNCTIONS, Token, parse_name, tokenize

MAX_FORMULA = 10_000
MAX_HEIGHT = 200
MAX_PARENTHESES = 50
MAX_EXPONENT = 1000

_ELSEWHERE = {"ln": "log", "arctan": "atan", "fabs": "abs", "pow": "u^v", "e": "exp(1)"}
_ABSENT = ("asin", "acos", "atanh", "arcsin", "arccos", "sinh", "cosh")  # neither products nor misspellings
_SYMBOL_ADVICE = {
    "=": "give only the right-hand side",
    "|": "write abs(u) for |u|",
    "√": "write sqrt(u)",
    "[": "group with ( and )",
    "{": "group with ( and )",
    "—": "write - for minus",
}
_TOO_HIGH = f"operations are nested more than {MAX_HEIGHT} deep; move a part into a definition"


def parse(text: str, names: Collection[str] | None = None) -> Formula:
    """The formula in a text, which is within the limits of docs/format.md.

    If `names` is given, the formula may use no others. A UsageError gives the column and, if it can, a suggestion.
    """
    parser = _Parser(text, names)
    if sum(token.text not in ("", "+", "(", ")") for token in parser.tokens) <= MAX_FORMULA:  # `show` keeps the others
        parsed = parser.formula()
        if len(show(parsed)) <= MAX_FORMULA:
            return parsed
    raise UsageError(f"the formula takes more than {MAX_FORMULA} characters; move a part into a definition")


class _Parser:
    """Recursive descent, with one method for each rule of the grammar."""

    def __init__(self, text: str, names: Collection[str] | None) -> None:
        self.text = text
        self.names = names
        self.tokens = list(tokenize(text))
        self.position = 0
        self.parentheses = 0
        self.nesting = 0
        self.heights: dict[int, int] = {}  # by the id of each Call built so far

    def formula(self) -> Formula:
        parsed = self.sum()
        if self.next.kind != "end":
            self.refuse_next("an operator")
        return parsed

    def sum(self) -> Formula:
        parsed = self.product()
        while symbol := self.take("+", "-"):
            parsed = self.call(symbol, parsed, self.product())
        return parsed

    def product(self) -> Formula:
        parsed = self.signed()
        while symbol := self.take("*", "/"):
            parsed = self.call(symbol, parsed, self.signed())
        return parsed

    def signed(self) -> Formula:
        self.skip_plus_signs()
        self.nesting += 1
        if self.nesting > MAX_HEIGHT + MAX_PARENTHESES:
            self.fail(self.next, _TOO_HIGH)
        parsed = self.call("neg", self.signed()) if self.take("-") else self.power()
        self.nesting -= 1
        return parsed

    def power(self) -> Formula:
        base = self.atom()
        token = self.next
        if token.kind == "superscript":
            self.position += 1
            exponent: Formula = self.number(token._replace(text=token.text.lstrip("+-")))
            if token.text.startswith("-"):
                exponent = self.call("neg", exponent)
            if self.next.kind == "superscript" or self.next.text == "^":
                self.fail(self.next, "a power of a superscript is ambiguous; add parentheses")
        elif self.take("^"):
            exponent = self.signed()
        else:
            return base
        if abs(integer_exponent(exponent) or 0) > MAX_EXPONENT:
            self.fail(token, f"a whole exponent is at most {MAX_EXPONENT} in magnitude")
        return self.call("^", base, exponent)

    def atom(self) -> Formula:
        token = self.next
        if token.text == "(":
            return self.parenthesised(1)[0]
        if token.kind not in ("number", "name"):
            self.refuse_next("a number, a name or (")
        self.position += 1
        if token.kind == "number":
            return self.number(token)
        if token.text == "pi":
            return self.call("pi")
        if token.text not in FUNCTIONS:
            return self.name(token)
        self.skip_plus_signs()
        if self.next.text != "(":
            example = f"{token.text}(u, v)" if FUNCTIONS[token.text] == 2 else f"{token.text}(u) or {token.text}(u)^2"
            self.fail(token, f"{token.text} needs parentheses right after it, as in {example}")
        return self.call(token.text, *self.parenthesised(FUNCTIONS[token.text]))

    def parenthesised(self, count: int) -> list[Formula]:
        """`count` formulas, with commas between them and parentheses around them."""
        opening = self.next
        self.position += 1
        self.parentheses += 1
        if self.parentheses > MAX_PARENTHESES:
            self.fail(opening, f"more than {MAX_PARENTHESES} parentheses are open; move a part into a definition")
        formulas = [self.sum()]
        while len(formulas) < count:
            if not self.take(","):
                self.refuse_next("a comma and a second argument")
            formulas.append(self.sum())
        if self.next.kind == "end":
            self.fail(opening, "this ( is never closed")
        if not self.take(")"):
            self.refuse_next("an operator or )")
        self.parentheses -= 1
        return formulas

    def number(self, token: Token) -> Number:
        try:
            return Number(parse_decimal(token.text))
        except UsageError as error:
            self.fail(token, str(error))

    def name(self, token: Token) -> Name:
        word, known = token.text, self.names or ()
        if word not in known:
            if token.raised and self.names is not None:
                self.fail(token, f"{quoted(word)} is not a name here; if the raised letter is an exponent, write ^")
            if word not in _ABSENT and (factors := _factors(word, [*known, "pi", "π", *FUNCTIONS])):
                if self.names is not None or self.next.text == "(":
                    self.fail(token, f"unknown name {quoted(word)}; if it is a product, write {'*'.join(factors)}")
            elif self.next.text == "(" and (self.names is not None or len(word) > 1):
                advice = _advice(word, FUNCTIONS, "functions")
                self.fail(token, f"unknown function {quoted(word)}; {advice}")
        try:
            parse_name(word)
        except UsageError as error:
            self.fail(token, str(error))
        if self.names is not None and word not in known:
            self.fail(token, f"unknown name {quoted(word)}; {_advice(word, [*known, 'pi'], 'names known here')}")
        return Name(word)

    def call(self, operation: str, *arguments: Formula) -> Call:
        parsed = Call(operation, arguments)
        below = [self.heights[id(argument)] if isinstance(argument, Call) else 1 for argument in arguments]
        self.heights[id(parsed)] = height = 1 + max(below, default=0)
        if height > MAX_HEIGHT:
            self.fail(self.next, _TOO_HIGH)
        return parsed

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *symbols: str) -> str | None:
        """Pass over the next token and return it, if it is one of the symbols."""
        if self.next.text not in symbols:
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def skip_plus_signs(self) -> None:
        while self.take("+"):
            pass

    def refuse_next(self, expected: str) -> NoReturn:
        """Say why the next token cannot stand here."""
        token, last = self.next, self.tokens[max(self.position - 1, 0)]
        if token.kind == "end":
            self.fail(token, f"expected {expected}, but the formula ends")
        if token.text == "," and last.kind == "number":
            number = re.match(r"[0-9]+,[0-9]+", self.text[last.column - 1 :])
            if number:
                self.fail(token, comma_advice(number.group()))
        if token.raised:
            self.fail(token, "a raised letter is not an exponent; write ^")
        if token.kind == last.kind == "number":
            self.fail(token, "two numbers in a row; join the digits, or put an operator between them")
        if token.kind in ("number", "name") or token.text == "(":
            left, right = self.text[: token.column - 1].rstrip(), self.text[token.column - 1 :]
            self.fail(token, f"an operator is missing; for a product, write {quoted(left[-35:] + '*' + right[:35])}")
        advice = f"; {_SYMBOL_ADVICE[token.text]}" if token.text in _SYMBOL_ADVICE else ""
        self.fail(token, f"expected {expected}, not {quoted(self.text[token.column - 1])}{advice}")

    def fail(self, token: Token, problem: str) -> NoReturn:
        raise UsageError(f"column {token.column} of {quoted(self.text)}: {problem}") from None


def _advice(word: str, choices: Collection[str], kind: str) -> str:
    if word in _ABSENT:
        return f"the {kind} are {', '.join(choices)}"
    return f"did you mean {_ELSEWHERE[word]}?" if word in _ELSEWHERE else suggestion(word, choices, kind)


def _factors(word: str, known: Collection[str]) -> list[str] | None:
    """Known names that spell the word when run together, as `a` and `x` spell `ax`. Only the last may be a function."""
    if len(word) > 20:
        return None
    splits: dict[int, list[str]] = {0: []}
    for start in range(len(word)):
        for name in known:
            end = start + len(name)
            if start in splits and word.startswith(name, start) and (name not in FUNCTIONS or end == len(word)):
                splits.setdefault(end, [*splits[start], name])
    return splits.get(len(word))
