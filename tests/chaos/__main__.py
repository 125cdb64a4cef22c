"""What `make chaos` and `make soak` run."""

import argparse
import random
import sys

from support.ric import PATIENT_TIMERS, Ric

from .crashes import Crashes
from .soak import Soak

RUNS = {"chaos": Crashes, "soak": Soak}


def main():
    parser = argparse.ArgumentParser(prog="chaos")
    parser.add_argument("run", choices=RUNS)
    parser.add_argument("--duration", type=float, required=True, help="in seconds")
    parser.add_argument("--seed", type=int, default=random.randrange(1 << 30))
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{options.run} for {options.duration:g} s with SEED={options.seed}")

    # The product's own timers, but a control that a busy machine delays is not lost.
    ric = Ric({name: None for name in PATIENT_TIMERS if name != "timers.control_ms"})
    try:
        RUNS[options.run](ric, options.seed).run(options.duration)
    except BaseException:
        print(f"FAILED; the logs are in {ric.scratch}")
        raise
    finally:
        faults = ric.finish()
    if faults:
        sys.exit("\n".join([*faults, f"FAILED; the logs are in {ric.scratch}"]))
    ric.remove()
    print("passed")


main()
