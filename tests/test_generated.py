import json

from tools import catalogue, surface


def test_the_catalogue_is_up_to_date():
    assert catalogue.PAGE.read_text("utf-8") == catalogue.text(), "run make generated"


def test_all_that_was_ever_public_still_is():
    promised, today = json.loads(surface.LIST.read_text()), surface.surface()
    assert [place for place in promised if place not in today] == []
    assert [
        (p, name) for p, names in promised.items() for name in names if name not in today[p]
    ] == []
    added = {place for place, names in today.items() if set(names) != set(promised.get(place, [0]))}
    assert added == set(), "run make generated, if these are meant to be public for good"
