"""
Fixtures for tests of the running system. A test plays the node and the xApp in turn:

    @pytest.mark.settings({"timers.control_ms": 5000})
    def test_control(node, xapp):
        control = xapp.control(node, message="C1")
        request = node.expect("RICcontrolRequest")
        node.answer(request, "RICcontrolAcknowledge", {"RICcontrolOutcome": "0C"})
        assert control.succeeds().outcome == "0C"

LYRIC_BUILD names the build, and LYRIC_TEST_TRANSPORT the SCTP stack: udp or kernel.
"""

import pytest

pytest.register_assert_rewrite("support")

from support.ric import Ric  # noqa: E402

pytest_plugins = ["support.witness"]

LOG_SHOWN = 8000
RICS = pytest.StashKey()


def pytest_configure(config):
    config.addinivalue_line("markers", "settings(dict): settings of the test's RIC")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed and report.when != "teardown":
        report.sections += [section for ric in item.stash.get(RICS, []) for section in log_sections(ric)]


def log_sections(ric):
    return [(f"log of {name}", text[-LOG_SHOWN:]) for name, text in ric.logs() if text]


@pytest.fixture
def make_ric(request):
    """Makes RICs that are not started. In the end all their processes must exit with 0 and no sanitizer's report."""
    rics = request.node.stash[RICS] = []

    def make(settings=None):
        marks = reversed(list(request.node.iter_markers("settings")))
        rics.append(Ric({name: value for mark in marks for name, value in mark.args[0].items()} | (settings or {})))
        return rics[-1]

    yield make
    report = []
    for ric in rics:
        if faults := ric.finish():
            report += faults + [f"---- {title}\n{text}" for title, text in log_sections(ric)]
        ric.remove()
    if report:
        pytest.fail("\n".join(report), pytrace=False)


@pytest.fixture
def idle_ric(make_ric):
    """A directory, ports and settings, with nothing running."""
    return make_ric()


@pytest.fixture
def ric(idle_ric):
    idle_ric.start()
    return idle_ric


@pytest.fixture
def node(ric):
    """A gNB that is set up, with the functions KPM and RC."""
    return ric.node()


@pytest.fixture
def xapp(ric):
    return ric.xapp()
