import json

import pytest

from tools import editors, pages, surface


@pytest.mark.parametrize("name", pages.PAGES)
def test_a_generated_page_is_up_to_date(name):
    assert (pages.DOCS / name).read_text("utf-8") == pages.PAGES[name](), "run make generated"


@pytest.mark.parametrize("name", editors.FILES)
def test_what_editors_complete_is_up_to_date(name):
    assert (editors.FOLDER / name).read_text("utf-8") == editors.FILES[name](), "run make generated"


def test_all_that_was_ever_public_still_is():
    promised, today = json.loads(surface.LIST.read_text()), surface.surface()
    assert [place for place in promised if place not in today] == []
    assert [
        (p, name) for p, names in promised.items() for name in names if name not in today[p]
    ] == []
    added = {place for place, names in today.items() if set(names) != set(promised.get(place, [0]))}
    assert added == set(), "run make generated, if these are meant to be public for good"
