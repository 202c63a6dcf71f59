"""The forms that systems.md adds to the grammar of format 2. Each becomes the tree that a certificate would hold."""

from collections.abc import Collection, Iterator
from functools import reduce
from typing import SupportsIndex

from .errors import check_limit, require
from .grammar import ALL_FUNCTIONS, COMPARISONS
from .statement import Parser, Tree

ARITIES = ALL_FUNCTIONS | {"pow": 2}
TRUE, FALSE = Tree("1"), Tree("0")


class NextToken(list[str]):
    """A parser's stack of tokens, of which only the top has been read. After the last token it is "", the end."""

    def __init__(self, tokens: Iterator[str]) -> None:
        super().__init__([next(tokens, "")])
        self.rest = tokens

    def pop(self, index: SupportsIndex = -1) -> str:
        top, self[index] = self[index], next(self.rest, "")
        return top


class ClaimParser(Parser):
    """It takes the tokens of `claim_formulas.respell`, in which a function and its `(` are one."""

    def __init__(self, tokens: Iterator[str], names: Collection[str], where: str) -> None:
        super().__init__("", names, where)
        self.tokens = NextToken(tokens)
        self.bare: Tree | None = None  # the latest comparison, unless a `)` has come since

    def take(self, token: str) -> bool:
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def formula(self) -> Tree:
        tree = self.whole(0)
        self.take(";")
        self.expect("")
        require(tree is not self.bare, "statement", f"{self.where} is only a comparison; write where(u < v, s, t)")
        return tree

    def whole(self, above: int) -> Tree:
        """A choice, and then perhaps `mod p` or `(mod p)`, which takes all of it."""
        tree = self.choice(above)
        if self.take(" mod "):
            return self.node("mod", tree, self.product(above))
        if self.take(" (mod "):
            tree = self.node("mod", tree, self.product(above))
            self.expect(")")
        return tree

    def choice(self, above: int) -> Tree:
        tree = self.relation(above)
        if self.take(" if "):
            condition = self.relation(above)
            self.expect(" else ")
            return self.call("where", [condition, tree, self.choice(above + 1)])
        if self.take("?"):
            then = self.choice(above + 1)
            self.expect(":")
            return self.call("where", [tree, then, self.choice(above + 1)])
        return tree

    def relation(self, above: int) -> Tree:
        """A comparison is 1 where it holds, and 0 elsewhere."""
        tree = self.sum(above)
        if self.tokens[-1] in COMPARISONS:
            tree = self.bare = self.node("where", self.node(self.tokens.pop(), tree, self.sum(above)), TRUE, FALSE)
        return tree

    def product(self, above: int) -> Tree:
        tree = self.signed(above)
        while self.tokens[-1] in ("*", "/", "%"):
            tree = self.node(self.tokens.pop().replace("%", "mod"), tree, self.signed(above))
        return tree

    def atom(self, above: int) -> Tree:
        if not self.tokens[-1].endswith("("):
            return super().atom(above)
        function = self.tokens.pop().removesuffix("(")
        self.parentheses += 1
        check_limit(self.parentheses, 50, f"open parentheses in {self.where}")
        args = [self.whole(above)]
        while self.take(", "):
            args.append(self.whole(above))
        self.expect(")")
        self.parentheses, self.bare = self.parentheses - 1, None
        return self.call(function, args) if function else args[0]

    def call(self, function: str, args: list[Tree]) -> Tree:
        if function in ("min", "max") and len(args) > 2:
            return reduce(lambda u, v: self.node(function, u, v), args)
        reason = f"{self.where} gives {function} {len(args)} arguments, but it takes {ARITIES[function]}"
        require(len(args) == ARITIES[function], "statement", reason)
        if function == "where":
            reason = f"{self.where} has a condition that is not a comparison, such as x < 0"
            require(args[0].op == "where" and args[0].args[1:] == (TRUE, FALSE), "statement", reason)
            return self.node(function, args[0].args[0], *args[1:])
        return self.node("^" if function == "pow" else function, *args)
