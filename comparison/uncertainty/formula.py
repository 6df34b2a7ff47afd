"""A measurement model: arithmetic and listed functions, parsed into steps and never run as Python."""

import ast
import decimal
import math
import operator
import re
import threading
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from comparison.errors import InputError
from comparison.language import Message, translator
from comparison.quantities.decimals import plain, to_decimal

_ = translator("budgets")
# A kind of number that a formula can be run on.
N = TypeVar("N")

# For quotients that never end: more digits than any measurement has.
WORKING = decimal.Context(prec=50)
MAX_FORMULA = 1000
MAX_DEPTH = 150
FUNCTIONS = "sqrt exp log ln log10 abs sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
# Functions of two arguments or more.
EXTREMES = {"max": max, "min": min}
CONSTANTS = dict.fromkeys(("pi", "π"), Decimal("3.14159265358979323846264338327950288"))
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_SIGNS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "^": "**", "²": "**2", "³": "**3"})
_TOKEN = re.compile(r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<word>[^\W\d]\w*)|\*\*|\S")
_OUTPUT = re.compile(r"\s*([^\W\d]\w*)\s*=")
# GTC numbers its inputs with a counter that has no lock, and Python 3.11's parser counts its depth likewise.
_LOCK = threading.Lock()
_BY_ZERO = _("divides by zero at the components' values")


@dataclass(frozen=True)
class Table:
    """A function given by rows of x and y, with x rising, and linear between them."""

    name: str
    x: tuple[Decimal, ...]
    y: tuple[Decimal, ...]

    def line(self, x: Decimal | float) -> tuple[Decimal, Decimal, Decimal]:
        """The row at which the stretch around x starts, and its slope. The end stretches go on beyond the rows."""
        row = min(max(bisect_right(self.x, Decimal(x)) - 1, 0), len(self.x) - 2)
        with decimal.localcontext(WORKING):
            return self.x[row], self.y[row], (self.y[row + 1] - self.y[row]) / (self.x[row + 1] - self.x[row])

    def value(self, x: Decimal) -> Decimal:
        if not self.x[0] <= x <= self.x[-1]:
            figures = {"x": plain(decimal.Context(12).plus(x)), "low": plain(self.x[0]), "high": plain(self.x[-1])}
            raise InputError(_("{x} is outside the table {name}, from {low} to {high}", name=self.name, **figures))
        start, height, slope = self.line(x)
        return height + slope * (x - start)


# In postfix order: a number, a symbol, or an operator, a function's name or a table with its count of arguments.
Step = Decimal | str | tuple[Callable[..., Any] | str | Table, int]


def spelled(symbol: str) -> str:
    """One spelling for look-alikes, such as full-width letters and subscripts."""
    return unicodedata.normalize("NFKC", symbol)


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    @cached_property
    def is_linear(self) -> bool:
        """Whether it only adds its symbols and scales them by numbers, and so has no higher-order terms."""
        varies: list[bool] = []
        for step in self.steps:
            if not isinstance(step, tuple):
                varies.append(isinstance(step, str))
                continue
            action, count = step
            operands = varies[-count:]
            adds = action in (operator.add, operator.sub, operator.neg, operator.pos)
            scales = (action is operator.mul and not all(operands)) or (action is operator.truediv and not operands[1])
            if any(operands) and not (adds or scales):
                return False
            varies[-count:] = [any(operands)]
        return True

    def run(
        self,
        values: Mapping[str, N],
        function: Callable[[str | Table], Callable[..., N]],
        number: Callable[[Decimal], N],
    ) -> N:
        """The result in the arithmetic of `values`: decimals, uncertain numbers or arrays.

        `function` gives a listed function or a table in that arithmetic, and `number` turns a constant into it.
        """
        stack: list[N] = []
        for step in self.steps:
            if isinstance(step, Decimal):
                stack.append(number(step))
            elif isinstance(step, str):
                stack.append(values[step] if step in values else number(CONSTANTS[step]))
            else:
                action, count = step
                operation = action if callable(action) else function(action)
                stack[-count:] = [operation(*stack[-count:])]
        return stack[0]

    def value(self, estimates: Mapping[str, Decimal], by_zero: Message = _BY_ZERO) -> Decimal:
        """The result at the estimates, in decimal, so that a small difference of large values keeps its digits."""
        try:
            with decimal.localcontext(WORKING, Emax=300):
                result = self.run(estimates, _decimal_function, Decimal)
        except InputError:
            raise
        except (decimal.Overflow, OverflowError):
            raise InputError(_("gives a number too large to compute")) from None
        except ZeroDivisionError:
            raise InputError(by_zero) from None
        except (ArithmeticError, ValueError) as error:
            if decimal.DivisionUndefined in (error.args[0] if isinstance(error.args[0], list) else ()):
                raise InputError(by_zero) from None
            raise InputError(_("takes a root, power or function outside its domain")) from None
        if not result.is_finite():
            raise InputError(by_zero)
        return result.normalize(WORKING)

    def sensitivities(self, estimates: Mapping[str, Decimal]) -> dict[str, float]:
        """The partial derivatives at the estimates (GUM 5.1.3), exact through GTC's automatic differentiation."""
        import GTC  # Over half a second, which a budget with no model need not pay.

        def function(name: str | Table) -> Callable[..., Any]:
            if isinstance(name, Table):
                return lambda x: _on_line(name.line(GTC.value(x)), x)
            if name in EXTREMES:
                return lambda *pair: EXTREMES[name](pair, key=GTC.value)
            listed: Callable[..., Any] = getattr(GTC, {"ln": "log", "abs": "magnitude"}.get(name, name))
            return listed

        with _LOCK:
            # With u = 1 a component is its derivative, also for an input whose own u is zero.
            inputs = {symbol: GTC.ureal(float(estimate), 1.0) for symbol, estimate in estimates.items()}
        try:
            output = self.run(inputs, function, float)
            if isinstance(output, float | complex):  # No input has any effect.
                return dict.fromkeys(inputs, 0.0)
            slopes = {symbol: float(GTC.reporting.sensitivity(output, x)) for symbol, x in inputs.items()}
            if all(map(math.isfinite, slopes.values())):
                return slopes
        except (ArithmeticError, ValueError, TypeError):
            pass
        raise InputError(_("has no finite derivative at the components' values"))


def _on_line(line: tuple[Decimal, Decimal, Decimal], x: float) -> float:
    start, height, slope = map(float, line)
    return height + slope * (x - start)


def _decimal_function(name: str | Table) -> Callable[..., Decimal]:
    if isinstance(name, Table):
        return name.value
    if name in EXTREMES:
        return EXTREMES[name]

    def logarithm(x: Decimal) -> Decimal:
        if x <= 0:
            raise ValueError(name)
        return x.log10() if name == "log10" else x.ln()

    if name in ("log", "ln", "log10"):
        return logarithm
    exact: dict[str, Callable[[Decimal], Decimal]] = {"sqrt": Decimal.sqrt, "exp": Decimal.exp, "abs": Decimal.copy_abs}
    return exact.get(name) or (lambda x: Decimal(repr(getattr(math, name)(float(x)))))


def output_of(text: str) -> str | None:
    """The name that a formula starts with, as y in "y = a + b"."""
    output = _OUTPUT.match(spelled(text))
    return output[1] if output else None


def is_formula(text: str) -> bool:
    """Whether a text is written as a formula, whatever its symbols and functions, and not as a number with a unit."""
    try:
        _tree(text)
    except InputError:
        return False
    return True


def require_known(formula: Formula, known: Collection[str]) -> None:
    for symbol in formula.symbols:
        if symbol not in known and symbol not in CONSTANTS:
            listed = list(known) or "—"
            raise InputError(_("“{symbol}” is not a number or a known symbol ({known})", symbol=symbol, known=listed))


@lru_cache(maxsize=512)
def parse_formula(text: str, tables: tuple[Table, ...] = ()) -> Formula:
    """Parse a model. A leading "y =" is allowed, as are ^, ×, ÷ and full-width signs."""
    body, atoms = _tree(text)
    return Formula(tuple(_steps(body, atoms, {table.name: table for table in tables}, 0)))


@lru_cache(maxsize=512)
def _tree(text: str) -> tuple[ast.expr, Mapping[str, Decimal | str]]:
    """The syntax tree of a formula, and the number or symbol that each of its names stands for."""
    source = spelled(text.translate(_SIGNS)).replace("^", "**")
    if output := _OUTPUT.match(source):
        source = source[output.end() :]
    # The parser sees placeholders only, so `lambda` is a symbol like any other and 0x10 is no number.
    atoms: dict[str, Decimal | str] = {}
    tokens = []
    signs = ("+", "-", "*", "/", "**", "(", ")", *([","] if any(name in source for name in EXTREMES) else []))
    for index, token in enumerate(_TOKEN.finditer(source)):
        if token.lastgroup:
            atoms[f"x{index}"] = to_decimal(token[0]) if token.lastgroup == "number" else token[0]
        elif token[0] == "%":
            # “×100%” is meant as ×100, but “0.01%” as ÷100, so the sign has no one reading.
            raise InputError(_("takes no % sign: for a result in %, write ×100; for 0.01 % of x, write 0.01/100×x"))
        elif token[0] not in signs:
            raise InputError(_("may hold only arithmetic and listed functions, not “{text}”", text=token[0]))
        tokens.append(f"x{index}" if token.lastgroup else token[0])
    try:
        with _LOCK:
            tree = ast.parse(" ".join(tokens), mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(_("is not a formula: check its brackets and operators")) from None
    return tree.body, atoms


def _steps(node: ast.expr, atoms: Mapping[str, Decimal | str], tables: Mapping[str, Table], depth: int) -> list[Step]:
    def inner(operand: ast.expr) -> list[Step]:
        return _steps(operand, atoms, tables, depth + 1)

    if depth > MAX_DEPTH:
        raise InputError(_("is nested more than {limit} operations deep", limit=MAX_DEPTH))
    match node:
        case ast.Name(name):
            return [atoms[name]]
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return [*inner(left), *inner(right), (_OPERATORS[type(op)], 2)]
        case ast.UnaryOp(op, operand):
            return [*inner(operand), (operator.neg if isinstance(op, ast.USub) else operator.pos, 1)]
        case ast.Call(ast.Name(name), [first, *others], []) if atoms[name] in EXTREMES:
            if not others:
                raise InputError(_("{name} takes two arguments or more, with commas between", name=atoms[name]))
            steps = inner(first)
            for other in others:
                steps += [*inner(other), (str(atoms[name]), 2)]
            return steps
        case ast.Call(ast.Name(name), [argument], []):
            known = [*FUNCTIONS, *EXTREMES, *tables]
            if (function := str(atoms[name])) not in known:
                raise InputError(_("“{name}” is not one of the functions {known}", name=function, known=known))
            return [*inner(argument), (tables.get(function, function), 1)]
    raise InputError(_("is not a formula: check its brackets and operators"))
