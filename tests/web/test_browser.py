"""The web app in real Chromium."""

import json
import shutil

import openpyxl
import pytest

from tests.support import SCAN, rows_of
from tests.web.server import PATIENCE, serving

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=PATIENCE * 1000)

SCRIPT = "<script>document.title='taken'</script><img src=x onerror=alert(1)>"
UNDATED = {
    "sheet": {"operator": SCRIPT, "title": SCRIPT, "currency": "GBP", "country": "GB"},
    "prices": [{"amount": "1.00", "label": SCRIPT, "plans": [SCRIPT], "context": [SCRIPT]}],
    "unplaced": [{"raw": "£2.50", "amount": "2.50", "reason": SCRIPT}],
}


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, example_archive):
    """A tab on the app. Any script error, blocked script or foreign request fails the test."""
    with (
        serving(example_archive) as client,
        browser.new_context(base_url=str(client.base_url)) as context,
    ):
        tab, faults = context.new_page(), []
        tab.set_default_timeout(PATIENCE * 1000)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        tab.on(
            "request",
            lambda r: r.url.startswith((str(client.base_url), "data:")) or faults.append(r.url),
        )
        tab.goto("/")
        yield tab
        assert faults == []


def try_a_long_call(page):
    """101 minutes to a mobile: one more than the plan includes."""
    page.get_by_role("link", name="Try a call").click()
    page.get_by_label("Number, as dialled").fill("07400 123456")
    page.get_by_label("Start").fill("2026-05-05T10:00")
    page.get_by_label("Duration").fill("6060")
    page.get_by_role("button", name="Rate it").click()
    return page.locator("#result")


def test_a_scan_is_uploaded_and_corrected_and_then_rates_a_call(page, example_archive):
    expect(try_a_long_call(page)).to_contain_text("0.3500")
    page.get_by_role("link", name="Sheets").click()
    page.locator("input[type=file]").set_input_files(SCAN)
    expect(page.locator(".job progress")).to_be_visible()
    expect(page.locator("#held")).to_contain_text("to review")
    expect(try_a_long_call(page)).to_contain_text("Unrated")

    (doubt,) = [
        r for r in rows_of("review", "--archive", example_archive) if r["label"] == "To mobiles"
    ]
    page.goto(f"/review?at={doubt['id']}")
    assert page.locator("img.crop").evaluate("image => image.naturalWidth") > 200
    assert page.locator(".readings dd").count() >= 2
    page.get_by_label("Your name").fill("Analyst")
    page.keyboard.press("Escape")
    page.keyboard.press("e")
    page.keyboard.type("0.45")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(try_a_long_call(page)).to_contain_text("0.4500")

    page.goto("/prices?search=mobiles&plan=Talk+100&on=2026-05-05")
    page.get_by_role("link", name="History").click()
    expect(page.locator(".chart .level")).to_have_text(["0.30", "0.35", "0.45"])
    page.locator(".chart a rect").last.click()
    expect(page.locator("tr.picked")).to_contain_text("To mobiles")
    expect(page.locator("rect.picked")).to_have_count(1)
    event = rows_of("log", doubt["id"], "--archive", example_archive)[-1]
    assert (event["action"], event["author"], event["after"]["amount"]) == (
        "amend",
        "Analyst",
        "0.45",
    )


def test_a_record_and_its_spot_find_each_other_and_the_lists_work(page, tmp_path):
    page.get_by_role("link", name="pay-monthly-2025.pdf").click()
    page.locator("rect.spot").nth(1).click()
    expect(page.locator("tr.picked")).to_contain_text("18.00")
    page.get_by_text("Rest of the world").click()
    expect(page.locator("rect.picked title")).to_contain_text("1.40")

    page.get_by_role("link", name="Compare").click()
    expect(page.locator("tbody tr")).to_have_count(3)
    expect(page.locator("rect.changed")).to_have_count(6)

    page.goto("/prices?search=landlines&on=2025-05-01")
    with page.expect_download() as download:
        page.get_by_role("link", name="XLSX").click()
    download.value.save_as(tmp_path / "prices.xlsx")
    assert openpyxl.load_workbook(tmp_path / "prices.xlsx").worksheets[0].max_row == 1 + 4


def test_markup_in_a_sheet_stays_text_and_what_is_missing_can_be_given(page):
    file = {
        "name": "<img src=x>.json",
        "mimeType": "text/plain",
        "buffer": json.dumps(UNDATED).encode(),
    }
    page.locator("input[type=file]").set_input_files(file)
    refused = page.locator(".job.refused")
    expect(refused).to_contain_text("<img src=x>.json")
    refused.get_by_label("Valid from").fill("2025-01-01")
    refused.get_by_role("button", name="Try again").click()
    page.get_by_role("link", name="stored").click()
    expect(page.locator("tr.accepted .label")).to_have_text(SCRIPT)

    sheet = page.url
    for address in (f"{sheet}/quality", f"{sheet}/details", "/", "/prices", "/call", "/review"):
        assert page.goto(address).status == 200
        assert "<script>document.title" in page.locator("main").text_content()
        assert page.locator("main script, main img[src=x]").count() == 0

    page.get_by_label("Label", exact=True).fill("Copy of a bill")
    page.keyboard.press("Escape")
    with page.expect_navigation():
        page.keyboard.press("a")
    expect(page.locator("main")).to_contain_text("Nothing waits for review")
    page.goto(sheet)
    page.locator("tr", has_text="Copy of a bill").get_by_role("link", name="Correct").click()
    page.wait_for_load_state()
    with page.expect_navigation():
        page.keyboard.press("r")
    expect(page.locator("tbody tr")).to_have_count(1)
