"""Runs `lyric decode` and `lyric encode`, and finds the vectors."""

import json
import subprocess

from support.environment import BUILD, ROOT

LYRIC = BUILD / "bin/lyric"
OWN_VECTORS = ROOT / "tests" / "vectors"
SCHEMAS = ["e2ap-v07.00", "e2ap-v03.01", "e2ap-v02.03", "e2ap-v01.01", "e2sm-kpm-v03.00", "e2sm-kpm-v02.03",
           "e2sm-rc-v01.03"]


def read_vectors(path):
    vectors = [json.loads(line) for line in path.read_text().splitlines()]
    assert vectors
    return vectors


def lyric(*arguments, stdin=b""):
    """The exit code, the output and the errors."""
    done = subprocess.run([LYRIC, *arguments], input=stdin, capture_output=True, timeout=120)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def convert(command, requests, *options):
    """The answers of --jsonl."""
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    code, output, errors = lyric(command, "--jsonl", *options, stdin=lines.encode())
    answers = [json.loads(line) for line in output.splitlines()]
    assert len(answers) == len(requests), errors
    failures = sum("error" in answer for answer in answers)
    summary = f"lyric {command}: {failures} of {len(answers)} lines failed; the output has their errors\n"
    assert (code, errors) == ((1, summary) if failures else (0, ""))
    return answers


def check_both_ways(vectors):
    def requests(key):
        return [{name: vector[name] for name in ("schema", "type", key) if name in vector} for vector in vectors]

    answers = zip(vectors, convert("decode", requests("hex")), convert("encode", requests("value")))
    for vector, decoded, encoded in answers:
        assert decoded == {"value": vector["value"]}, vector.get("name")
        assert encoded == {"hex": vector.get("reencoded", vector["hex"]).upper()}, vector.get("name")
