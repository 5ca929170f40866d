"""Headless Chromium for the report's page.

browser.py PAGE.html IMAGE.png [NAME] saves a picture of the page, after choosing what is so named.
"""

import contextlib
import json
import os
import pathlib
import shutil
import sys
from typing import Iterator

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--hide-scrollbars",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND",
         "--window-size=1280,1000"]


class Browser:
    def __init__(self, driver: webdriver.Chrome) -> None:
        self.driver = driver
        self.address = ""

    def open(self, page: str | pathlib.Path) -> None:
        self.faults()
        self.address = pathlib.Path(page).resolve().as_uri()
        self.driver.get(self.address)

    def all(self, selector: str) -> list[WebElement]:
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector: str) -> WebElement:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector: str) -> str:
        return self.one(selector).text

    def click(self, element: WebElement) -> None:
        """With the mouse, and clear of the bar that stays at the top."""
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        ActionChains(self.driver, duration=0).click(element).perform()

    def choose(self, name: str) -> None:
        """Clicks the diagram's element of that name."""
        self.click(self.one(f".diagram [aria-label={json.dumps(name, ensure_ascii=False)}] .body"))

    def faults(self) -> list[str]:
        """The console's messages and the requests for anything but the page, since last asked."""
        found = [f"console: {entry['message']}" for entry in self.driver.get_log("browser")]
        for entry in self.driver.get_log("performance"):
            event = json.loads(entry["message"])["message"]
            if event["method"] == "Network.requestWillBeSent":
                address = event["params"]["request"]["url"]
                if address.split("#")[0] != self.address and not address.startswith("data:"):
                    found.append(f"request: {address}")
        return found

    def save_picture(self, path: str, most_height: int = 6000) -> None:
        size = self.driver.get_window_size()
        height = self.driver.execute_script(
            "scrollTo(0, 0); return document.body.scrollHeight + outerHeight - innerHeight")
        self.driver.set_window_size(size["width"], min(height, most_height))
        self.driver.save_screenshot(path)
        self.driver.set_window_size(size["width"], size["height"])


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    try:
        yield Browser(driver)
    finally:
        driver.quit()


if __name__ == "__main__":
    with chromium() as browser:
        browser.open(sys.argv[1])
        for chosen in sys.argv[3:]:
            browser.choose(chosen)
        browser.save_picture(sys.argv[2], most_height=1900)
