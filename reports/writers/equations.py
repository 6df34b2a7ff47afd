"""Formulas as Office Math (ECMA-376 part 1, 22.1), which Word and WPS edit."""

from xml.sax.saxutils import escape

from reports.formula import Applied, Atom, Fraction, Node, Row, Script, parse

NAMESPACE = "http://schemas.openxmlformats.org/officeDocument/2006/math"


def equation(source: str) -> str:
    return f'<m:oMathPara xmlns:m="{NAMESPACE}">{_element("oMath", parse(source))}</m:oMathPara>'


def _element(name: str, row: Row) -> str:
    return f"<m:{name}>{''.join(map(_node, row))}</m:{name}>"


def _node(node: Node) -> str:
    match node:
        case Atom(text, kind):
            upright = "<m:rPr><m:nor/></m:rPr>" if kind == "word" or text in ",;*" else ""
            spaced = {",": ", ", ";": ",    "}.get(text, text)
            return f'<m:r>{upright}<m:t xml:space="preserve">{escape(spaced)}</m:t></m:r>'
        case Script(base, below, above):
            name, scripts = "s", ""
            for place, row in (("sub", below), ("sup", above)):
                if row:
                    name += place.capitalize()
                    scripts += _element(place, row)
            return f"<m:{name}>{_element('e', (base,))}{scripts}</m:{name}>"
        case Fraction(numerator, denominator):
            return f"<m:f>{_element('num', numerator)}{_element('den', denominator)}</m:f>"
        case Applied("sqrt", body):
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>{_element("e", body)}</m:rad>'
        case Applied("overline", body):
            return f'<m:bar><m:barPr><m:pos m:val="top"/></m:barPr>{_element("e", body)}</m:bar>'
        case Applied("sum", body):
            properties = '<m:naryPr><m:chr m:val="∑"/><m:subHide m:val="1"/><m:supHide m:val="1"/></m:naryPr>'
            return f"<m:nary>{properties}<m:sub/><m:sup/>{_element('e', body)}</m:nary>"
        case _:
            return f"<m:d>{_element('e', node.body)}</m:d>"
