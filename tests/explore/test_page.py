"""The page and the printed sheets, in Chromium."""

import base64
import io

import pytest
import yaml
from browser import chromium, exploring, needs_chromium, set_screen
from pypdf import PdfReader
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import WebDriverWait

import ferrylab

pytestmark = [pytest.mark.slow, needs_chromium]

NAME = "<img src=x onerror=alert(1)> Ærø"
FERRY = {"name": NAME, "lpp_m": 200, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "gt": 30000}
FERRY |= {"speed_kn": 22, "block_coefficient": 0.51, "water_depth_m": 9, "shallow_speed_kn": 10}


@pytest.fixture(scope="module")
def driver():
    with chromium() as opened:
        yield opened


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, name):
        self.until("document.getElementById('main').ariaBusy == 'false'")
        return self.driver.find_element("id", name)

    def until(self, condition):
        WebDriverWait(self.driver, 120).until(lambda driver: driver.execute_script(f"return {condition}"))


@pytest.fixture(scope="module")
def page(driver, tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    (folder / "c.yaml").write_text(yaml.safe_dump(FERRY), encoding="utf-8")
    with exploring(folder, "c.yaml") as address:
        set_screen(driver, 1366, 768)
        driver.get(address)
        yield Page(driver)


def test_a_slider_turns_the_verdict_as_assess_does(page, cli, tmp_path):
    assert page["headline"].text.startswith("Fails EEDI phase 3")
    page["pin"].click()
    page["slider-speed_kn"].send_keys(Keys.RIGHT * 30)
    assert page["field-speed_kn"].get_property("value") == "25"

    page.driver.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    page["yaml"].click()
    (saved,) = WebDriverWait(page.driver, 60).until(lambda _: list(tmp_path.glob("*.yaml")))
    assert yaml.safe_load(saved.read_text(encoding="utf-8")) == FERRY | {"speed_kn": 25}
    (row,) = cli("assess", saved, "--format", "json").rows
    assert page["headline"].text == f"Meets EEDI phase 3 with {row['compliance_margin_pct']:.1f} % to spare"
    assert f"{round(row['required_power_kw'], -2):,.0f} kW" in page["tiles"].text
    assert f"{row['squat_m']:.2f} m" in page["tiles"].text
    assert row["nearest"][0]["name"] in page["nearest"].text
    assert "fails EEDI phase 3" in page["pinned"].text
    assert "speed 22 kn" in page["pinned"].text

    page.until("document.querySelector('#body-chart .js-line')")
    curves = page.driver.execute_script("return document.getElementById('power-chart').data")
    megawatts = {curve.get("name"): curve["y"] for curve in curves}
    assert megawatts["needed"] == pytest.approx([at["required_power_kw"] / 1000 for at in row["speed_power"]])
    assert megawatts["pinned"][6] < megawatts["needed"][6]
    assert page.driver.get_log("browser") == []


def test_a_name_stays_text_and_a_fault_stands_beside_its_field(page):
    assert page["title"].text == NAME
    assert not page.driver.find_elements("tag name", "img")
    page["field-beam_m"].send_keys(Keys.END, "0")
    assert "270 is outside 3 to 60 m" in page["fault-beam_m"].text
    assert not page["yaml"].is_enabled()
    page["field-beam_m"].send_keys(Keys.BACKSPACE)
    assert not page["fault-beam_m"].is_displayed()
    page["field-beam_m"].send_keys(Keys.BACKSPACE, Keys.BACKSPACE, "100 ft")
    assert page["slider-beam_m"].get_property("value") == "30.5"
    page["field-beam_m"].send_keys(*[Keys.BACKSPACE] * 6, "27")


def test_on_a_phone_nothing_overflows_and_the_verdict_stays_in_view(page):
    set_screen(page.driver, 360, 640)
    page.until("document.documentElement.scrollWidth <= 360")
    page.driver.execute_script("arguments[0].scrollIntoView()", page["slider-gt"])
    script = "return [scrollY, arguments[0].getBoundingClientRect().top]"
    scrolled, top = page.driver.execute_script(script, page["headline"])
    assert scrolled > 300
    assert 0 <= top < 20


def test_a_sheet_prints_one_a4_page_a_concept(driver, tmp_path):
    seas = [
        {"significant_height_m": 0.2 * n, "peak_period_s": 5 + n / 4, "share_pct": 5} for n in range(1, 21)
    ]
    crowded = FERRY | {"wave_climate": seas, "main_power_kw": 12000, "gt": None, "shallow_speed_kn": 15}
    sheets = [
        (ferrylab.assess([crowded, FERRY]), 2),
        (ferrylab.assess(FERRY, vary={"speed_kn": (20, 26, 3), "dwt_t": (4000, 5000, 2)}), 1),
    ]
    driver.switch_to.new_window("tab")
    for answer, count in sheets:
        answer.sheet(tmp_path / "sheet.html")
        driver.get((tmp_path / "sheet.html").as_uri())
        printed = driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
        pages = PdfReader(io.BytesIO(base64.b64decode(printed["data"]))).pages
        assert [round(float(page.mediabox.height) / 72 * 25.4) for page in pages] == [297] * count
        assert all(page.extract_text().startswith("<img") for page in pages)
    driver.switch_to.window(driver.window_handles[0])
