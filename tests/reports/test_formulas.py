from lxml import etree

from comparison.evaluation import METHOD_TITLES
from reports.content.parts.estimators import estimator
from reports.document import Formula
from reports.text import Symbol, plain_text
from reports.writers.equations import equation
from reports.writers.typeset import formula_drawings

SOURCES = sorted(
    {
        part.source
        for method in METHOD_TITLES
        for uncertainty in ("method", "spread", "fallback")
        for covariance in (False, True)
        for part in estimator(method, uncertainty, covariance=covariance)
        if isinstance(part, Formula)
    }
)


def test_the_formulas_of_every_method_can_be_set():
    assert len(set(formula_drawings(SOURCES))) == len(SOURCES) > 10
    assert all(etree.fromstring(equation(source)).findtext(".//{*}t") for source in SOURCES)


def test_on_one_line_a_formula_keeps_its_meaning():
    assert plain_text(Symbol(r"\frac{R}{2\sqrt{3}}"), "en") == "R/(2√3)"
    assert plain_text(Symbol(r"\frac{1}{n}\sum{x_i}"), "en") == "(1/n)Σxi"
