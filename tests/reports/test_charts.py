import io
from dataclasses import replace
from datetime import date

import pytest
from lxml import etree
from PIL import Image

import reports
from comparison.errors import NotFound
from reports.charts import drawing, measurements, scores
from reports.charts.lettering import label
from reports.content.parts import plots
from reports.writers.typeset import bitmaps
from tests.reports.dossiers import case, from_table, scale_comparison, weighing_budget


def every_chart(dossier, point):
    for place in (None, point):
        for chart in reports.available_charts(dossier, place):
            yield reports.render_chart(dossier, chart, "zh", place)
    yield reports.render_budget_chart(weighing_budget(2500), "zh")
    past = [reports.PastScore("<script>", date(2025, 1, 1), "P", en) for en in (0.2, -1.4, 90.0)]
    yield reports.render_history_chart(past, "zh")


@pytest.mark.parametrize("labs", [3, 100])
def test_each_chart_is_an_inert_picture_that_fits_a_page(labs):
    drawings = list(every_chart(scale_comparison(labs, 2, compare_methods=False), "15 kg"))
    assert len(drawings) == len(reports.CHARTS) + 2
    for svg in drawings:
        root = etree.fromstring(svg)
        tags = {etree.QName(node).localname for node in root.iter("{*}*")}
        assert tags <= {"svg", "defs", "style", "g", "path", "use", "clipPath", "rect"}
        assert {link[0] for link in root.xpath("//@*[local-name() = 'href']")} == {"#"}
        assert float(root.get("height").removesuffix("pt")) / 72 * 25.4 < 246


def test_a_chart_is_drawn_once():
    first, second = (
        plots.results(dossier, dossier.evaluation["points"][0]) for dossier in (scale_comparison(), scale_comparison())
    )
    assert drawing(first, "en") is drawing(second, "en")
    assert drawing(first, "zh") != drawing(first, "en")


def test_what_the_dossier_lacks_is_not_offered():
    dossier = case("huge")
    assert reports.available_charts(dossier, "1") == ["results", "en"]
    for chart, point in (("drift", "1"), ("results", "2"), ("errors", None), ("pie", None)):
        with pytest.raises(NotFound):
            reports.render_chart(dossier, chart, "en", point)


def test_the_staircase_is_that_of_the_class_unless_the_pilot_sets_a_limit():
    dossier = scale_comparison()
    # OIML R76, class III, e = 5 g: the steps are at 500 e and 2000 e.
    assert plots.errors(dossier).staircase == ((0, 2.5, 2.5), (2.5, 10, 5), (10, 15, 7.5))
    first, *rest = dossier.protocol.points
    protocol = dossier.protocol.model_copy(update={"points": [first.model_copy(update={"mpe": 4}), *rest]})
    chart = plots.errors(replace(dossier, protocol=protocol))
    assert chart.staircase == ((5, 5, 4), (10, 10, 5), (15, 15, 7.5))
    assert measurements.errors(chart, "en").figure.axes[0].get_ylim()[1] > 7.5


def test_a_blunder_does_not_squash_the_other_results():
    dossier = case("zero-spread")
    low, high = scores.results(plots.results(dossier, dossier.evaluation["points"][0]), "en").figure.axes[0].get_xlim()
    assert -0.5 < low < -0.1
    assert 1.1 < high < 1.5


def test_values_of_many_digits_are_drawn_as_differences():
    chart = plots.results(case("huge"), case("huge").evaluation["points"][0])
    assert chart.origin == 0
    assert chart.results[1].d - chart.results[0].d == pytest.approx(0.12)


def test_a_failing_score_is_darker_in_grey():
    def darkness(value):
        dossier = from_table(f"point,lab,value,u\nP,A,{value},0.4", reference="0", reference_U="0.6")
        (png,) = bitmaps([reports.render_chart(dossier, "heatmap", "en").decode()])
        grey = Image.open(io.BytesIO(png)).convert("L")
        return 255 - grey.getpixel((grey.width // 2 - 60, grey.height - 30))

    assert darkness("1.01") > darkness("0.99") + 60


def test_a_long_name_keeps_both_ends_and_a_rare_character_shows_its_code():
    def spelled(text):
        return "".join(chr(int(glyph.name[1:], 16)) for glyph, _level in text.glyphs)

    assert spelled(label("甲" + "计量" * 20 + "乙", "zh").within(7)) == "甲计量…计量乙"
    assert spelled(label("𠮷 $x$", "zh")) == "[U+20BB7] $x$"
