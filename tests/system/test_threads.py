"""The headers' rules on threads, under ThreadSanitizer. nng is not instrumented, but its locks are seen."""

import re
import subprocess

from support.environment import BUILD
from support.installation import for_make, make, plain_round_only
from support.node import gnb

REPORT = re.compile(r"^={18}\n(.*?)^={18}\n", re.MULTILINE | re.DOTALL)
# nng ends a dialer, with its mutex, by an atomic count that TSan cannot see. A suppression by library would also hide
# the races of our callbacks, which run on nng's threads.
NNG_ENDS_ITS_OWN_MUTEX = re.compile(r"#0 pthread_mutex_destroy .*\n +#1 .*\(libnng\.so")


def fixed_addresses():
    """GCC 12's TSan does not start where addresses are very random. Some containers forbid turning that off."""
    command = ["setarch", "--addr-no-randomize"]
    return command if subprocess.run([*command, "true"], capture_output=True).returncode == 0 else []


@plain_round_only
def test_threads_that_keep_the_rules_do_not_race(ric):
    build = BUILD / "tsan"
    program = build / "xapps/threads"
    make("-j2", "CFLAGS=-g1 -fsanitize=thread", "LDFLAGS=-fsanitize=thread", for_make(program), build=build)
    assert b"__tsan_write" in (build / "lib/liblyric-xapp.so").read_bytes()
    ric.simulator()
    ric.wait_node(gnb())
    threads = ric.spawn("threads", "/usr/bin/env", *fixed_addresses(), program, gnb().name,
                        environment={"TSAN_OPTIONS": "exitcode=0"})
    assert threads.wait() == 0 and "done" in threads.log.splitlines()
    races = [report for report in REPORT.findall(threads.log) if not NNG_ENDS_ITS_OWN_MUTEX.search(report)]
    assert not races, races[0]
