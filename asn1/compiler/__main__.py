"""The compiler's command line."""

import argparse
import sys
from pathlib import Path

from .descriptors import write_descriptors
from .header import write_header
from .layout import Layout
from .model import Schema
from .parser import load_schema
from .tokens import SchemaError


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python3 -m asn1.compiler", description="Compiles ASN.1 modules to DIR/PREFIX.h and DIR/PREFIX.c.")
    parser.add_argument("prefix", metavar="PREFIX", help="starts every C name")
    parser.add_argument("modules", metavar="FILE", type=Path, nargs="+", help="modules that share one namespace")
    parser.add_argument("--output", metavar="DIR", type=Path, required=True)
    parser.add_argument("--use", metavar=("PREFIX", "FILE"), nargs="+", action="append", default=[],
                        help="a schema, compiled separately, from which the modules import types")
    arguments = parser.parse_args()
    try:
        used: list[Schema] = []
        for prefix, *paths in arguments.use:
            used.append(load_schema(prefix, map(Path, paths), used))
        layout = Layout(load_schema(arguments.prefix, arguments.modules, used))
        outputs = {"h": write_header(layout), "c": write_descriptors(layout)}
        arguments.output.mkdir(parents=True, exist_ok=True)
        for suffix, text in outputs.items():
            (arguments.output / f"{arguments.prefix}.{suffix}").write_text(text)
    except (SchemaError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
