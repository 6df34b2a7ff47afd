"""A protocol that a lab can measure from."""

import pytest

from comparison.dossier.round import Dossier
from comparison.protocol import Protocol
from comparison.sheets.library import template_names
from comparison.weighing.presets import PRESETS
from comparison.workflow.definition.templates import TemplateChoice, from_template, list_templates
from reports.content.protocol.plan import protocol_document
from reports.content.protocol.procedure import drafted_steps
from reports.document import Formula, Table
from tests.reports.reading import lines


def protocol(name="price-scale", **fields):
    proposed = from_template(TemplateChoice(template=name), "en")
    return Protocol.model_validate(proposed.model_dump(mode="json", include=set(Protocol.model_fields)) | fields)


def said(chosen, language="en"):
    return "\n".join(lines(protocol_document(Dossier(), chosen), language))


def test_the_steps_follow_the_plate_and_the_points():
    plate = {"name": "Scale", "max": 30000, "e": 10, "unit": "g"}
    points = [{"name": name, "unit": "g", "load": 5000} for name in ("Up", "Dropped", "Down")]
    text = said(protocol(artifact=plate, points=points, abandoned_points=["Dropped"]))
    for words in ("small weights of 1 g", "put on 100 g", "zero: Up, Down.", "weigh 15 kg 10 times", "weigh 10 kg at"):
        assert words in text


def test_a_mechanical_scale_has_no_changeover_and_no_test_near_zero():
    text = said(protocol("mechanical-scale"))
    assert "estimating to 0.2 of the interval" in text
    assert not any(words in text for words in ("changeover", "E_0", "\n1 | 0 |"))


def test_the_pilots_words_stand_above_the_steps_and_its_own_steps_replace_them():
    text = said(protocol(procedure="Bring gloves."))
    assert text.index("Bring gloves.") < text.index("its text holds") < text.index("10 times")
    edited = drafted_steps(protocol())["en"].replace("10 times", "6 times")
    text = said(protocol(procedure=edited))
    assert (text.count("Repeatability test: weigh"), "6 times" in text, "its text holds" in text) == (1, True, False)


@pytest.mark.parametrize("name", [*PRESETS, *template_names()])
def test_every_template_gives_steps_a_blank_record_and_no_formula_twice(name):
    blocks = protocol_document(Dossier(), protocol(name)).blocks()
    assert sum(getattr(block, "role", "") == "step" for block in blocks) >= 6
    assert any(isinstance(block, Table) and block.form for block in blocks)
    formulas = [block.source for block in blocks if isinstance(block, Formula)]
    assert len(formulas) == len(set(formulas))
    assert "折算质量" not in repr(from_template(TemplateChoice(template=name), "zh"))


def test_the_venue_and_the_time_zone_are_named():
    assert "2027年3月31日 17:00（北京时间）" in said(protocol(deadline="2027-03-31T17:00"), "zh")
    text = said(protocol(deadline="2027-07-01T17:00", time_zone="Europe/Berlin", circulation="ring"))
    assert "17:00 (Europe/Berlin, UTC+02:00)" in text
    assert "Venue | Each participant’s own laboratory" in text
    assert "Venue | Room 2" in said(protocol(venue="Room 2"))


def test_a_price_scale_says_whose_limits_it_has_until_the_pilot_enters_its_own():
    assert "JJG 1204-2025" in list_templates("zh")[0].caution
    assert "those of JJG 539-2016" in said(protocol(regulation="JJG 1204-2025"))
    assert "those of JJG 539-2016" not in said(protocol(points=[{"name": "A", "unit": "g", "load": 500, "mpe": 2}]))
