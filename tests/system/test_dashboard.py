"""The dashboard: its files, and the page in Chromium."""

import re

import pytest
from selenium.webdriver.common.keys import Keys
from support.browser import Browser
from support.environment import ROOT, real
from support.installation import SANITIZED
from support.kpm import SRSRAN, indicate_srsran, real_node
from support.node import KPM, function, gnb
from support.waiting import wait_for

in_browser = pytest.mark.skipif(SANITIZED, reason="is for the plain build, since the page is the same in each")

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
KPM_OID = "1.3.6.1.4.1.53148.1.2.2.2"
MARKUP = "<img src=x id=injected>"
# Each as long as the string of srsRAN's definition that it replaces.
DISGUISES = {"ORAN-E2SM-KPM": "<u>inject</u>", "E2 Node Measurement": "<u>a style name</u>",
             "DRB.UEThpDl": "<u>&lt;</u>"}
TOKEN = "admin-0123456789abcdef0123456789abcdef"
READ_TOKEN = "read-0123456789abcdef0123456789abcdef"

# The RIC refuses such a name, so the test changes it on its way into the page.
RENAME_XAPP = """
const [name, disguise, original] = [...arguments, fetch];
window.fetch = async (path, options) => {
    const response = await original(path, options);
    if (!/^v1.(xapps|subscriptions)\\?/.test(path)) return response;
    return new Response((await response.text()).replaceAll(name, disguise), response);
};
"""


@pytest.fixture(scope="module")
def browser():
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(browser, idle_ric):
    """Chromium itself logs each failed request; anything else in the console is a fault."""
    yield browser
    browser.driver.get("about:blank")
    assert [entry for entry in browser.console() if entry["source"] != "network"] == []


def visit(page, ric):
    page.driver.get(f"http://127.0.0.1:{ric.settings['api.port']}/")


def column(page, section, index):
    return [row[index] for row in page.rows(section)]


def wait_column(page, section, index, cells):
    __tracebackhide__ = True
    wait_for(lambda: column(page, section, index) == cells, f"{cells} in {section}")


def act(page, title, confirm=False):
    page.click(f'button[aria-label="{title}"]')
    if confirm:
        assert page.text("#question") == f"{title}?"
        page.click("#confirm .danger")


def succeeds(page, title, **options):
    __tracebackhide__ = True
    act(page, title, **options)
    page.wait_text("#outcomes", f"{title}: done")
    page.run("document.querySelector('#outcomes button')?.click()")


def rate(page, name):
    shown = page.text(f'#rates [data-key="{name}"] dd')
    return float(shown.replace(",", "")) if shown[:1].isdigit() else None


def wait_lines(page, count):
    """Until each has two samples."""
    __tracebackhide__ = True
    script = "return [...document.querySelectorAll('#kpm path')].map(path => path.getAttribute('d').includes('L'))"
    wait_for(lambda: page.run(script) == [True] * count, f"{count} lines")


def test_every_file_is_served_from_the_binary_under_a_strict_policy(idle_ric):
    idle_ric.start("api")
    for file in (ROOT / "api/dashboard").iterdir():
        response = idle_ric.http("GET", "/" if file.name == "index.html" else f"/dashboard/{file.name}")
        assert (response.status, response.body) == (200, file.read_bytes()), file
        assert response.headers.get_content_type() == TYPES[file.suffix]
        assert (response.headers["X-Frame-Options"], response.headers["X-Content-Type-Options"]) == ("DENY", "nosniff")
        policy = dict(rule.split(" ", 1) for rule in response.headers["Content-Security-Policy"].split("; "))
        assert policy.pop("require-trusted-types-for") == "'script'"
        assert set(policy.values()) == {"'self'", "'none'"}
        assert {policy[rule] for rule in ("default-src", "frame-ancestors", "base-uri", "form-action")} == {"'none'"}
        assert set(re.findall(r"https?://[^\"'\s]*", file.read_text())) <= {"http://www.w3.org/2000/svg"}
    for path in ("/dashboard/missing.js", "/dashboard/..", "/dashboard/../dashboard.c"):
        assert idle_ric.http("GET", path).status == 404
    assert idle_ric.http("POST", "/").status == 405


@in_browser
def test_tables_rates_chart_and_actions(ric, page):
    visit(page, ric)
    for section, text in (("#nodes", "No node has"), ("#subscriptions", "No subscriptions"), ("#xapps", "No xApp")):
        page.wait_text(section, text)
    page.wait_text("#daemons", "db up")
    assert page.texts("#daemons li") == [f"{name} up" for name in ("e2term", "e2mgr", "submgr", "db", "api")]

    ric.simulator("--gnbs", 12, "--ues", 10)
    names = [gnb(number).name for number in range(1, 13)]
    wait_for(lambda: len(ric.nodes()) == 12, "the nodes")
    wait_column(page, "#nodes", 0, names[:10])
    page.click("#nodes nav button:nth-child(2)")
    wait_column(page, "#nodes", 0, names[10:])
    name = names[2]
    page.element("#nodes input").send_keys("0003")
    wait_column(page, "#nodes", 0, [name])
    assert page.rows("#nodes")[0][1:3] == [ric.show(name).type, "connected"]
    page.element("#nodes .link").send_keys(Keys.ENTER)
    page.wait_text("#node h2", name)
    page.click('#node [data-key="2"] summary')
    page.wait_text("#node li", "DRB.UEThpDl")
    page.wait_text("#events", name)

    page.click('#metric [value="RRC.ConnMean"]')
    wait_lines(page, 1)
    assert page.texts("#kpm .legend li") == ["whole node: 10"]
    assert page.texts("#kpm .levels text") == ["0", "2", "4", "6", "8", "10"]
    assert "RRC.ConnMean (UEs)" in page.texts("#kpm svg text") and page.texts("#kpm .times text")
    page.click('#metric [value="DRB.UEThpDl"]')
    page.click('#scope [value="4"]')
    page.run("document.querySelector('#nodes .link').focus();"
             "getSelection().selectAllChildren(document.querySelector('#nodes td:nth-child(3)'))")
    wait_lines(page, 8)
    page.wait_text("#kpm", "2 more are left out")
    wait_for(lambda: 0 < (rate(page, "Indications") or 0) < 5, "the rate of indications")
    assert rate(page, "Controls") == 0
    wait_column(page, "#subscriptions", 3, ["active"])
    assert page.run("return [document.activeElement.textContent, getSelection().toString().trim()]") == [
        name, "connected"]
    assert "DRB.UEThpDl" in page.text("#node li")

    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False})
    assert page.run("return document.documentElement.scrollWidth") <= 360
    page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    watched, = ric.subscriptions()
    own = ric.send_http("POST", "/v1/subscriptions", {
        "node": names[0], "function": KPM, "trigger": watched.trigger,
        "actions": [{"id": 1, "type": "report", "definition": watched.actions[0].definition}]}).ends(201)
    page.click('#metric [value=""]')
    wait_for(lambda: [each.id for each in ric.subscriptions()] == [own.id], "the chart's subscription to end")
    for verb, state in (("Suspend", "suspended"), ("Resume", "active")):
        succeeds(page, f"{verb} subscription {own.id}")
        wait_column(page, "#subscriptions", 3, [state])
        assert ric.subscriptions()[0].state == state
    succeeds(page, f"Delete subscription {own.id}", confirm=True)
    wait_for(lambda: not ric.subscriptions(), "the deletion")
    wait_for(lambda: rate(page, "Indications") == 0, "the rate to fall")
    succeeds(page, f"Audit {name}")
    succeeds(page, f"Service query {name}")
    assert page.console() == []
    succeeds(page, f"Remove {name}", confirm=True)
    page.wait_text("#nodes", "Nothing matches")
    assert name not in ric.nodes()


@in_browser
def test_markup_stays_text_and_failures_are_shown(ric, page):
    definition = bytes.fromhex(real(SRSRAN))
    for text, disguise in DISGUISES.items():
        definition = definition.replace(text.encode(), disguise.encode())
    node = ric.node(functions=[function(KPM, oid=KPM_OID, definition=definition.hex().upper()),
                               function(7, oid=MARKUP)])
    app = ric.xapp("plain-name")
    _, subscription = app.subscribed(node)
    visit(page, ric)
    page.run(RENAME_XAPP, app.name, MARKUP)
    page.click("#node summary")
    for text in (MARKUP, *DISGUISES.values()):
        page.wait_text("#node details", text)
    wait_column(page, "#xapps", 1, [MARKUP])
    wait_column(page, "#subscriptions", 2, [MARKUP])

    page.click('#metric [value^="<u>"]')
    request = node.admit()
    indicate_srsran(node, request)
    page.wait_text("#kpm svg", DISGUISES["DRB.UEThpDl"])
    node.indicate(request, "FF")
    page.wait_text("#kpm .problem", node.name)
    assert page.console() == []
    page.click('#metric [value=""]')
    node.confirm_delete(request)

    listed, = (each for each in ric.listed("/v1/xapps") if each.name == app.name)
    title = f"Evict {MARKUP} (xApp {listed.id})"
    act(page, f"Reset {node.name}")
    page.driver.switch_to.active_element.send_keys(Keys.ENTER)
    assert not page.texts("#confirm") and not page.texts("#outcomes p")
    ric.settle(node)
    act(page, title, confirm=True)
    page.wait_text("#outcomes", f"{title}: done")
    node.confirm_delete(subscription)
    assert app.process.wait() == 2 and "evicted" in app.process.log
    assert page.run("return document.querySelectorAll('img, u').length") == 0

    act(page, f"Reset {node.name}", confirm=True)
    node.send("ResetResponse", {"TransactionID": node.expect("ResetRequest")["TransactionID"]})
    page.wait_text("#outcomes", f"Reset {node.name}: done")
    node.link.abort()
    wait_column(page, "#nodes", 2, ["disconnected"])
    act(page, f"Service query {node.name}")
    page.wait_text("#outcomes .bad", ric.order(node, "service-query").response().json.detail)


@in_browser
def test_the_chart_waits_out_the_api_but_does_not_ask_a_crashed_node_again(ric, page):
    node = real_node(ric, SRSRAN)
    visit(page, ric)
    page.click('#metric [value="DRB.UEThpDl"]')
    request = node.admit()
    wait_column(page, "#subscriptions", 3, ["active"])
    ric.stop("api")
    node.confirm_delete(request)
    ric.start("api")
    node.expect("RICsubscriptionRequest")
    node.link.abort()
    page.wait_text("#kpm button", "Try again")

    node = real_node(ric, SRSRAN)
    # The tab's return opens streams at once, as their timers would later.
    paths = page.run("const [paths, original] = [[], fetch];"
                     "window.fetch = (path, options) => paths.push(path) && original(path, options);"
                     "document.dispatchEvent(new Event('visibilitychange'));"
                     "return new Promise(resolve => setTimeout(resolve, 0, paths))")
    assert any("events" in path for path in paths) and not any("/kpm" in path for path in paths)
    page.click("#kpm button")
    node.admit()
    wait_column(page, "#subscriptions", 3, ["active"])


@in_browser
def test_token_and_outages(idle_ric, page):
    ric = idle_ric
    tokens = ric.scratch / "tokens"
    tokens.touch(0o600)
    tokens.write_text(f"ann admin {TOKEN}\nbob read-only {READ_TOKEN}\n")
    ric.configure({"api.token_file": tokens})
    ric.start()
    first = ric.node(api_is_open=False)
    visit(page, ric)
    page.wait_text("#login", "needs a token")
    page.driver.switch_to.active_element.send_keys("wrong", Keys.ENTER)
    page.wait_text("#login .problem", "token")
    page.element("#token").send_keys(READ_TOKEN, Keys.ENTER)
    page.wait_text("#events", first.name)
    act(page, f"Audit {first.name}")
    refusal = ric.send_http("POST", f"/v1/nodes/{first.name}/audit", None, {"Authorization": f"Bearer {READ_TOKEN}"})
    page.wait_text("#outcomes .bad", refusal.ends(403).detail)

    page.click("#forget")
    page.wait_text("#login", "needs a token")
    page.element("#token").send_keys(f" {TOKEN} ", Keys.ENTER)
    page.driver.refresh()
    page.wait_text("#nodes", first.name)
    assert page.run("return [Object.values(sessionStorage), localStorage.length, document.cookie]") == [[TOKEN], 0, ""]

    ric.kill("submgr")
    page.wait_text("#outage", "submgr is down")
    page.wait_text("#xapps.stale .problem", "submgr")
    assert "submgr down" in page.texts("#daemons li") and not page.texts("#nodes.stale")
    ric.kill("api")
    page.wait_text("#outage", "The API does not answer")
    page.wait_text("#nodes.stale", first.name)
    ric.start("submgr", "api")
    second = ric.node(gnb(2), api_is_open=False)
    page.wait_text("#events", second.name)
    wait_column(page, "#nodes", 0, [first.name, second.name])
    wait_for(lambda: not page.texts("#outage, .stale"), "the page to recover")
    events = page.rows("#events")
    assert [row[2] for row in events if row[1] == "node.connected"] == [second.name, first.name]
