"""The spellings of a result and its uncertainty. The figures of the weight are those of JJF 1059.1, 5.2."""

import pytest

from tests.comparison.intake.helpers import cells, refusal, table

T95_9 = "2.262157"  # Student's t for 95 % and 9 degrees of freedom, from tables.


def typed(header, *row):
    return "\n".join("\t".join(line) for line in (["lab", *header.split("|")], ["A", *row], ["B", *row]))


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("ms=100.02147 g, uc(ms)=0.35 mg", "0.00035 _ _ _"),
        ("100.02147(35) g", "0.00035 _ _ _"),
        ("100.02147(0.00035) g", "0.00035 _ _ _"),
        ("ms=100.02147 g，U=0.70 mg，k=2", "_ 0.00070 2 _"),
        ("m = (100.02147 ± 0.00070) g; k = 2", "_ 0.00070 2 _"),
        ("100.02147(70) g; k=2", "_ 0.00070 2 _"),
        ("100.02147 g; U95=0.79 mg, νeff=9", f"_ 0.00079 {T95_9} 9"),
        ("(100.02147±0.00079) g (p=95%, νeff=9)", f"_ 0.00079 {T95_9} 9"),
        ("100.02147(79) g, p=0.95, k=2.26", "_ 0.00079 2.26 _"),
        ("100.02147(1±7.9×10⁻⁶) g, k=2", "_ 0.000790169613 2 _"),
        ("100.02147 g; U95rel=7.9×10⁻⁶", "_ 0.000790169613 _ _"),
        ("100g+21.47mg ± 0.70mg", "_ 0.00070 _ _"),
    ],
)
def test_each_form_of_a_result(cell, read):
    row = table(typed("result", cell)).frame.to_dict("records")[1]
    assert " ".join(row.get(name) or "_" for name in ("value", "unit", "u", "U", "k", "dof")) == f"100.02147 g {read}"


@pytest.mark.parametrize(
    ("header", "value", "U", "read"),
    [
        ("value|U", "30°00′01.2″", "0.5″", "108001.2 ″ 0.5"),
        ("value|U", "29° 59' 59.9''", "0.5''", "107999.9 ″ 0.5"),
        ("error|U/″", "-0°01′02″", "0.5", "-62 ″ 0.5"),
        ("value|U", "30度15分", "0.5′", "108900 ″ 30"),
        ("value|U", "100g-0.02mg", "0.06mg", "99.99998 g 0.00006"),
        ("value/mm|U/μm", "10 mm + 0.12 μm", "0.05", "10.00012 mm 0.00005"),
        ("value (dBm)|U (dB)", "-10.02", "0.05", "-10.02 dBm 0.05"),
        ("value|U", "94.0 dB(A)", "0.3 dB", "94.0 dBA 0.3"),
        ("测得值/dB(A)|U/dB", "94.0", "0.3", "94.0 dBA 0.3"),
        ("value (μΩ/Ω)|U (ppm)", "12.0", "0.5", "12.0 μΩ/Ω 0.5"),
        ("value (μmol/mol)|Urel (ppm)", "50", "2000", "50 μmol/mol 0.1"),
        ("value (mg/kg)|U (%)", "50", "2", "50 mg/kg 1"),
        ("error (μV/V)|U (%)", "50", "0.001", "50 μV/V 10"),
        ("value (Ω)|U (ppm)", "100", "2", "100 Ω 0.0002"),
    ],
)
def test_units_of_a_value_and_of_its_uncertainty(header, value, U, read):
    found, unit, size = cells(typed(header, value, U), "value unit U")[1].split()
    assert [found, unit, float(size)] == [*read.split()[:2], float(read.split()[2])]


@pytest.mark.parametrize(
    ("header", "value", "U", "cause"),
    [
        ("value (dB)|U (%)", "94.0", "1.2", "in dB"),
        ("value (dBm)|Urel (%)", "-10", "1.2", "in dB"),
        ("value (mV/V)|U (ppm)", "2.0", "20", "may be relative or not"),
        ("value (mg/L)|U (ppm)", "2.0", "0.1", "may be relative or not"),
        ("value (mol/mol)|U (%)", "0.2", "1", "may be relative or not"),
        ("value|U", "100g+0.12mg", "0.05", "write its own"),
        ("error|U", "100g+0.12mg", "0.05mg", "give the error alone"),
        ("value|U", "10mm-20mm", "1mm", "not a number"),
        ("value|U", "30°75′", "1′", "not a number"),
        ("value|U", "1.0", "u=0.1", "not a single number"),
        ("value|k", "100.02147(79) g", "2", "may be u or U"),
        ("value|U", "1.0", "U99=0.1", "k is needed"),
    ],
)
def test_what_has_two_meanings_is_refused(header, value, U, cause):
    assert cause in refusal(typed(header, value, U))
