"""The address holds the chosen comparison."""

from tests.report.cases import HOSTILE
from tests.report.driving import pick, settle


def shown(page):
    settle(page)
    return page.text_content("#chosen"), page.input_value("#scale :checked")


def visit(page, address):
    page.goto("about:blank")
    page.goto(address)
    return shown(page)


def test_the_choice_survives_a_link_within_the_page_a_reload_and_being_sent(report):
    with report("registry") as page:
        first, bare = shown(page), page.url
        pick(page, enrollment="2020-45", cohort="2", stratum="1930-1939")
        page.check("#scale [value=change]")
        chosen, address = shown(page), page.url
        page.click("nav [href='#limits']")
        page.wait_for_url(address)
        assert 0 <= round(page.locator("#limits").bounding_box()["y"]) < 400
        page.reload()
        assert shown(page) == chosen != first
        assert visit(page, address) == chosen
        assert abs(page.locator("#comparison").bounding_box()["y"]) < 2

        assert visit(page, f"{bare}#cohort=9&stratum=%&scale=constructor") == first
        page.goto(address)  # Pasted over the open page, which does not load again.
        page.wait_for_selector("#chosen:has-text('1930-1939')")
        assert shown(page) == chosen


def test_any_label_can_be_in_the_address(report):
    with report("hostile") as page:
        pick(page, stratum=HOSTILE)
        chosen = shown(page)
        assert visit(page, page.url) == chosen
