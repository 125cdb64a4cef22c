"""
Headless Chromium, which sends nothing beyond 127.0.0.1. It still asks the kernel for a route to a public IPv6 address,
by connecting a UDP socket that it never writes to; we know of no flag that stops it.
"""

import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from .waiting import wait_for

# Its sandbox does not start as root or in most containers.
FLAGS = ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--disable-extensions",
         "--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run",
         "--disable-features=MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,AutofillServerCommunication",
         "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--lang=en-US",
         "--remote-debugging-pipe", "--window-size=1400,1200")


class Browser:
    """Elements are named by CSS selectors, and every look at the page is one step, so that no refresh comes between."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in FLAGS:
            options.add_argument(flag)
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        # Given no path, Selenium would try to download a driver.
        driver = shutil.which("chromedriver")
        assert driver, "chromedriver is missing; `tools/install-packages test` installs it"
        self.driver = webdriver.Chrome(service=Service(driver), options=options)
        self.run = self.driver.execute_script

    def texts(self, selector):
        """Of the elements that can be seen."""
        return self.run("return [...document.querySelectorAll(arguments[0])].filter(each => each.checkVisibility())"
                        ".map(each => each.textContent)", selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def rows(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0] + ' tbody tr')]"
                        ".map(row => [...row.cells].map(cell => cell.innerText))", selector)

    def wait_text(self, selector, part):
        __tracebackhide__ = True
        try:
            wait_for(lambda: part in self.text(selector))
        except AssertionError:
            raise AssertionError(f"{selector} never had {part!r}; the page has {self.text('body')!r}") from None

    def element(self, selector):
        __tracebackhide__ = True
        return wait_for(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), selector)[0]

    def click(self, selector):
        self.element(selector).click()

    def console(self):
        """What has been logged since the last call."""
        return self.driver.get_log("browser")
