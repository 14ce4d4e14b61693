"""What a reader does with an open report."""

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 720}}


def settle(page):
    page.wait_for_selector("#comparison[aria-busy=false]")


def pick(page, **labels):
    for name, label in labels.items():
        page.get_by_label(name.capitalize(), exact=True).select_option(label)
        settle(page)


def forest_text(page):
    return page.locator("#forest .annotation-text").all_text_contents()


def click_in_forest(page, text):
    page.locator("#forest").scroll_into_view_if_needed()
    box = page.locator("#forest .annotation-text").get_by_text(text, exact=True).bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + box["height"] / 2)
    settle(page)


def save(page, what):
    with page.expect_download() as download:
        page.get_by_label(f"Save as {what}").press("Enter")
    return download.value.path()


def squeezed(text):
    """A line may break anywhere."""
    return "".join(text.split())
