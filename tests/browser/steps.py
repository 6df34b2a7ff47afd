"""What a person does on any page."""

from playwright.sync_api import expect

PASSWORD = "correct horse battery"


def fill(page, fields):
    """By label, as a person or a screen reader finds a field."""
    for label, text in fields.items():
        field = page.locator("main").get_by_label(label).first
        field.select_option(label=text) if field.evaluate("field => field.options") else field.fill(text)


def press(page, label, *, confirm=False):
    page.locator("main").get_by_role("button", name=label).first.click()
    if confirm:
        page.locator("#confirmation").get_by_role("button", name="Confirm").click()


def send(page, label, notice, *, confirm=False):
    """Presses a button, and waits for the page that says it is done."""
    with page.expect_navigation():
        press(page, label, confirm=confirm)
    expect(page.locator(".toast")).to_contain_text(notice)


def tab(page, name, section=None):
    for bar, label in ((".tabs", name), (".sections", section)):
        if label:
            with page.expect_navigation():
                page.locator(bar).get_by_role("link", name=label, exact=True).click()


def change(page, term):
    """Unfolds one of the protocol's sentences into its fields."""
    page.locator(f"[data-term={term}] > summary").click()


def follow(page, name):
    with page.expect_navigation():
        page.locator("main a").filter(has_text=name).first.click()


def download(page, name):
    if page.context.browser.version.startswith("86."):
        # It tells Playwright of no download.
        return None, page.request.get(page.get_by_role("link", name=name).first.get_attribute("href")).body()
    with page.expect_download() as arrival:
        page.get_by_role("link", name=name).first.click()
    return arrival.value.suggested_filename, arrival.value.path().read_bytes()


def paste(field, text):
    field.evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )
