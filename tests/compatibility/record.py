"""What tools/record-release has pytest run, for its fixtures. Its name keeps it out of the rounds of tests."""

import os
from pathlib import Path

from . import abi, dialogue, schema, stored, surface


def test_record(make_ric):
    release = Path(os.environ["LYRIC_RECORD_INTO"])
    abi.record(release)
    schema.record(release)
    surface.record(release, make_ric())
    stored.record(release, make_ric(), make_ric())
    dialogue.record(release, make_ric())
