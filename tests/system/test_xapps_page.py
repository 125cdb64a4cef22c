"""docs/xapps.md, followed as a newcomer would: its files saved, its commands run in one shell, its output compared."""

import contextlib
import os
import re
import signal
import subprocess

from support.environment import BUILD, ROOT
from support.installation import BUILD_PATIENCE, for_make, plain_round_only, user_environment

PAGE = ROOT / "docs/xapps.md"
BLOCK = re.compile(r"(?:Save\sthis\sas\s`(\S+)`:\n\n)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def without_measurements(text):
    return re.sub(r" \d+$", " N", text, flags=re.MULTILINE)


def script_and_outputs(folder):
    """Each block of commands writes to a file of its own, which the text that follows the block must match."""
    script, outputs = ["set -e"], {}
    for number, (name, language, text) in enumerate(BLOCK.findall(PAGE.read_text())):
        if language == "c":
            assert name, f"the page does not say where to save {text}"
            script.append(f"cat >{name} <<'END_OF_FILE'\n{text}END_OF_FILE")
        elif language == "sh":
            output = folder / f"{number}.out"
            script.append(f"{{\n{text}}} >{output} 2>&1")
        else:
            assert language == "text"
            outputs[output] = text
    return "\n".join(script), outputs


@plain_round_only
def test_the_page_works_as_written(idle_ric, tmp_path):
    script, outputs = script_and_outputs(tmp_path)
    assert outputs
    # The directory only brings ports that are free.
    environment = user_environment() | {"HOME": str(tmp_path), "BUILD": for_make(BUILD), "LYRIC_DIR": str(idle_ric.dir)}
    shell = subprocess.Popen(["bash", "-c", script], env=environment, cwd=ROOT, start_new_session=True)
    try:
        status = shell.wait(BUILD_PATIENCE)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    assert status == 0, "\n".join(path.read_text() for path in sorted(tmp_path.glob("*.out")))
    for output, expected in outputs.items():
        assert without_measurements(output.read_text()) == without_measurements(expected)


def test_the_page_names_only_what_exists():
    page = PAGE.read_text()
    headers = "".join(path.read_text() for path in (ROOT / "xapp-sdk/include/lyric").glob("*.h"))
    named = set(re.findall(r"\b(?:lyric|LYRIC)_\w+", page)) - {"LYRIC_DIR"}
    assert named and named <= set(re.findall(r"\w+", headers))
    assert [link for link in re.findall(r"\]\(([^)#]+)", page) if not (PAGE.parent / link).exists()] == []
