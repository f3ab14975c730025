"""An operator's morning, and every main page's width and accessibility, in Debian's Chromium."""

import json

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from quietheat_dashboards.console import extension
from testbed.console import MARKUP, PASSWORD, TOWN
from testbed.servers import require

PHONE = {"width": 360, "height": 740}
SERIOUS = ("serious", "critical")
PAGES = [
    "/stations/north-3",
    "/stations/north-3/bedroom-101",
    "/stations/north-3/bedroom-101/advice",
    "/maintenance/north-3",
    "/maintenance/north-3/checklist",
    "/exports/north-3",
    "/alerts/1",
    "/repairs/1",
    "/complaints/1",
    "/complaints/new?subject=north-3",
    "/explorer/north-3",
    "/stop-tests/1",
    "/devices/north-pi",
    "/records/north-3/bedroom-101",
    "/settings/stations/north-3",
    "/settings/stations/north-3/points/bedroom-101",
    "/settings/device?station=north-3",
    "/start",
    "/account",
    "/users/account?name=sam",
]
"""The main pages beside those of the menu."""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(
            executable_path=require("chromium"), args=["--disable-gpu", "--disable-quic"]
        )
        yield opened
        opened.close()


@pytest.fixture
def console(full_console):
    return full_console


@pytest.fixture
def page(browser, console):
    """Logged in, on a phone. Nothing may come from another host, and the browser may not complain."""
    context, faults = browser.new_context(viewport=PHONE, base_url=console.url), []
    context.set_default_timeout(60_000)
    expect.set_options(timeout=60_000)
    page = context.new_page()
    page.on("request", lambda one: one.url.startswith((console.url, "data:")) or faults.append(one.url))
    page.on(
        "console", lambda one: one.type == "error" and "of 400" not in one.text and faults.append(one.text)
    )
    page.goto("/")
    page.get_by_label("Name").fill("ada")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("/")
    yield page
    context.close()
    assert faults == []


def test_an_operator_finds_the_bedroom_acknowledges_and_completes_a_checklist(page, console):
    page.get_by_role("article").first.get_by_role("link", name="bedroom-101").click()
    expect(page.locator("#verdict")).to_contain_text("LAeq 36 dB(A), limit 30 dB(A)")
    page.get_by_label("Note").fill("On my way")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_role("status")).to_have_text("The alert is acknowledged.")

    page.get_by_role("link", name="北区3号换热站", exact=True).click()
    page.get_by_role("link", name="Checklist").click()
    page.wait_for_url("**/checklist")
    for answer in page.get_by_label("In order").all():
        answer.check()
    page.get_by_role("radiogroup", name="Rubber isolators have no cracks").get_by_label("Fault").check()
    page.get_by_role("button", name="Record the inspection").click()
    expect(page.locator("#records")).to_contain_text("Faults: 1")
    expect(page.get_by_text("Not met: Rubber isolators have no cracks")).to_be_visible()

    program = console.program()
    (alert,) = program.get("/api/v1/alerts").json()
    assert (alert["acknowledged_by"], alert["events"][-1]["note"]) == ("ada", "On my way")
    _, record = program.get("/api/v1/records").json()
    assert sorted(record["answers"].values()) == ["fault"] + ["ok"] * 21


def test_ticked_stations_are_silenced_together_and_a_slip_loses_nothing(page, console):
    page.get_by_label("District", exact=True).select_option("south")
    expect(page.get_by_role("article")).to_have_count(2)
    page.get_by_label("Tick all on this page").check()
    page.get_by_text("Silence them").click()
    page.get_by_label("Reason").fill("Mains works")
    page.get_by_label("To", exact=True).fill("2026-01-16T05:00")
    page.get_by_role("button", name="Set the silences").click()
    expect(page.get_by_role("alert")).to_have_text("The end must be after the start.")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    page.get_by_label("To", exact=True).fill("2026-01-16T15:00")
    page.get_by_role("button", name="Set the silences").click()
    page.wait_for_url("**/?district=south*")
    found = console.program().get("/api/v1/silences").json()
    assert {(one["subject"], one["reason"]) for one in found if one["by"] == "ada"} == {
        ("fine", "Mains works"),
        ("silent", "Mains works"),
    }


def test_a_form_that_is_sent_twice_while_the_server_works_is_entered_once(page):
    page.goto("/complaints/new?subject=north-3")
    # The listener stands in for a slow server: it notes what would be sent, and keeps the page.
    sent = page.evaluate("""() => {
      const sent = [];
      addEventListener("submit", (event) => (sent.push(!event.defaultPrevented), event.preventDefault()));
      const button = document.querySelector("main button.primary");
      button.click();
      button.click();
      dispatchEvent(new Event("pageshow"));
      button.click();
      return sent;
    }""")
    assert sent == [True, False, True]


def test_the_main_pages_fit_a_phone_and_axe_finds_nothing_serious(page, console):
    console.bench.set_site(TOWN.replace('"北区3号换热站"', json.dumps(MARKUP + "w" * 60)))
    axe, faults = Axe(), []
    for number, path in enumerate([*(entry.address for entry in extension.menu()), *PAGES, "/login"]):
        for language in ("en", "zh"):
            page.goto(f"{path}{'&' if '?' in path else '?'}language={language}")
            page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
            if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
                faults.append((path, language, "too wide"))
        # The pages share their colours, so half of them are checked in the dark scheme.
        page.emulate_media(color_scheme="dark" if number % 2 else "light")
        found = axe.run(page).response["violations"]
        faults += [(path, one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in SERIOUS]
    assert faults == []
