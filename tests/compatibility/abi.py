"""The SDK as a compiled xApp depends on it, read from the library's symbols and the compiler's view of the headers."""

import functools
import re
import subprocess
import tempfile

from support.environment import BUILD, ROOT

from .releases import write

INCLUDE = ROOT / "xapp-sdk/include"
ENTRY = re.compile(r" <(\d+)><(\w+)>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)")
ATTRIBUTE = re.compile(r" +<\w+> +DW_AT_(\w+) *: (?:\(.*\):? )?<?(.*?)>?\s*$")


def output_of(*command, input=None):
    return subprocess.run(command, input=input, stdout=subprocess.PIPE, text=True, check=True).stdout


class Types:
    """The DWARF entries of an object file, each a dictionary of its attributes, its tag and its children."""

    def __init__(self, path):
        self.entries, parents = {}, []
        for line in output_of("readelf", "--debug-dump=info", path).splitlines():
            if found := ENTRY.match(line):
                entry = self.entries[int(found[2], 16)] = {"tag": found[3], "children": []}
                parents[int(found[1]):] = [entry]
                if len(parents) > 1:
                    parents[-2]["children"].append(entry)
            elif found := ATTRIBUTE.match(line):
                entry[found[1]] = found[2]

    def tagged(self, tag):
        return [entry for entry in self.entries.values() if entry["tag"] == tag]

    def public(self, tag):
        return {entry["name"]: entry for entry in self.tagged(tag) if entry.get("name", "").lower()[:6] == "lyric_"}

    def type_of(self, entry):
        return self.entries[int(entry["type"], 16)] if "type" in entry else {"tag": "base_type", "name": "void"}

    @staticmethod
    def length(array):
        bounds, = array["children"]
        return int(bounds["count"], 0) if "count" in bounds else int(bounds["upper_bound"], 0) + 1

    def size(self, kind):
        if kind["tag"] == "array_type":
            return self.length(kind) * self.size(self.type_of(kind))
        return int(kind["byte_size"], 0) if "byte_size" in kind else self.size(self.type_of(kind))

    def spelt(self, entry):
        """The entry's type, with qualifiers after what they qualify."""
        kind = self.type_of(entry)
        if "name" in kind or "type" not in kind and kind["tag"] in ("structure_type", "union_type"):
            return kind.get("name", "anonymous")
        if kind["tag"] == "subroutine_type":
            return f"{self.spelt(kind)} ({', '.join(map(self.spelt, kind['children']))})"
        if kind["tag"] == "array_type":
            return f"{self.spelt(kind)}[{self.length(kind)}]"
        return self.spelt(kind) + {"pointer_type": " *", "const_type": " const"}[kind["tag"]]

    def fields(self, struct):
        return {field.get("name", f"anonymous {index}"): {
            "type": self.spelt(field), "offset": int(field["data_member_location"], 0),
            "size": self.size(self.type_of(field))} for index, field in enumerate(struct["children"])}


def may_grow(name, structs, prototypes):
    """
    Whether only the library allocates it, and xApps never depend on its size: it has no `reserved`, as all have that
    xApps fill in, and is not a field, a parameter, or an array's element (a pointer that a size_t follows).
    """
    rows = [[field["type"] for field in struct["fields"].values()] for struct in structs.values()]
    by_value = re.compile(rf"\b{name}\b(?!( const)? \*)")
    return not ("reserved" in structs[name]["fields"]
                or any(by_value.search(text) for text in prototypes + sum(rows, []))
                or any(kind.split()[0] == name and after == "size_t" for row in rows
                       for kind, after in zip(row, row[1:])))


@functools.cache
def present():
    library = BUILD / "lib/liblyric-xapp.so"
    symbols = re.findall(r" (lyric_\w+)", output_of("nm", "--dynamic", "--defined-only", library))
    headers = sorted(path.name for path in INCLUDE.glob("lyric/*.h"))
    source = "".join([f"#include <lyric/{header}>\n" for header in headers]
                     + [f"__typeof__({symbol}) *{symbol}_pointer;\n" for symbol in symbols])
    with tempfile.NamedTemporaryFile(suffix=".o") as built:
        output_of("gcc", "-g", "-fno-eliminate-unused-debug-types", f"-I{INCLUDE}", "-xc", "-c", "-", "-o", built.name,
                  input=source)
        types = Types(built.name)
    definitions = output_of("gcc", f"-I{INCLUDE}", "-xc", "-E", "-dM", "-", input=source)
    macros = sorted(re.findall(r"^#define (LYRIC_\w+)", definitions, re.MULTILINE))
    pointers = types.public("variable")
    functions = {symbol: types.spelt(types.type_of(pointers[f"{symbol}_pointer"])) for symbol in symbols}
    typedefs = {name: types.spelt(entry) for name, entry in types.public("typedef").items()}
    structs = {name: {"size": types.size(entry), "fields": types.fields(entry)}
               for name, entry in types.public("structure_type").items() if "byte_size" in entry}
    prototypes = [text for text in [*functions.values(), *typedefs.values()] if "(" in text]
    return {
        "names": {
            "soname": re.search(r"soname: \[(.*)\]", output_of("readelf", "--dynamic", library))[1],
            "headers": dict.fromkeys(headers, True), "functions": functions, "typedefs": typedefs,
            "macros": dict.fromkeys(macros, True),
            "constants": {name: int(entry["const_value"], 0) for name, entry in types.public("enumerator").items()},
        },
        "architecture": output_of("gcc", "-dumpmachine").split("-")[0],
        "structs": {name: {"may_grow": may_grow(name, structs, prototypes)} | structs[name] for name in structs},
    }


def record(release):
    write(release, "abi", present())


def layout_faults(name, old, new):
    kept = {field: place for field, place in old["fields"].items() if field != "reserved"}
    if new["size"] != old["size"] and not (old["may_grow"] and new["size"] > old["size"]):
        yield f"{name} had {old['size']} bytes, and has {new['size']}"
    for field, place in kept.items():
        if new["fields"].get(field) != place:
            yield f"{name}.{field} was {place}, and is {new['fields'].get(field, 'gone')}"
    # Padding is no room, since an xApp need not have zeroed it.
    room = old["fields"].get("reserved", {"offset": 0, "size": 0})
    start, end = room["offset"], room["offset"] + room["size"]
    if old["may_grow"]:
        start, end = max(place["offset"] + place["size"] for place in kept.values()), new["size"]
    for field, place in new["fields"].items():
        if field not in kept and not start <= place["offset"] <= end - place["size"]:
            yield f"{name}.{field} is at {place['offset']}, outside the room for new fields"
