"""Time and peak memory of `apidto diff` on two large documents: `python -m benchmarks.diff`.

Each run is a process of its own, so the figures include Python's start and reading the files.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import yaml

PARSE = {
    "json": "import json, sys; [json.load(open(name)) for name in sys.argv[1:]]",
    "yaml": "import sys, yaml; [yaml.load(open(name), yaml.CSafeLoader) for name in sys.argv[1:]]",
}
Json = dict[str, Any]


def _ref(number: int) -> Json:
    return {"$ref": f"#/components/schemas/Thing{number}"}


def _schema(number: int, count: int) -> Json:
    """Its links go anywhere, so nearly every schema reaches every other, through cycles."""
    chance = random.Random(number)
    links = [_ref(chance.randrange(count)) for _ in range(4)]
    kinds: list[Json] = [
        {"type": "string", "maxLength": 100 + number},
        {"type": ["integer", "null"], "minimum": 0},
        {"type": "string", "enum": [f"state_{number}_{n}" for n in range(4)]},
        {"type": "string", "format": "date-time"},
    ]
    properties = {
        f"field_{n}": kinds[n % 4] | {"description": f"What field {n} of thing {number} holds."}
        for n in range(13)
    }
    properties |= {
        "object": {"type": "string", "enum": [f"thing_{number}"]},
        "owner": {"anyOf": [{"type": "string"}, links[0], {"type": "null"}]},
        "items": {"type": "array", "items": links[1]},
        "source": {"anyOf": links[2:]},
    }
    return {"type": "object", "required": ["object", "field_0"], "properties": properties}


def _path_item(number: int) -> Json:
    def body() -> Json:
        return {"content": {"application/json": {"schema": _ref(number)}}}

    def responses() -> Json:
        return {"200": {"description": "OK.", **body()}, "404": {"description": "Not found."}}

    limit = {"name": "limit", "in": "query", "schema": {"type": "integer", "maximum": 100}}
    return {
        "parameters": [{"name": "id", "in": "path", "required": True, "schema": {}}],
        "get": {"parameters": [limit], "responses": responses()},
        "put": {"requestBody": body(), "responses": responses()},
    }


def _document(count: int) -> Json:
    return {
        "openapi": "3.1.0",
        "info": {"title": "Things", "version": "1"},
        "paths": {f"/things-{n}/{{id}}": _path_item(n) for n in range(0, count, 4)},
        "components": {"schemas": {f"Thing{n}": _schema(n, count) for n in range(count)}},
    }


def _changed(count: int) -> Json:
    document = _document(count)
    for turn, schema in enumerate(list(document["components"]["schemas"].values())[::100]):
        properties = schema["properties"]
        if turn % 3 == 0:
            properties["field_0"]["maxLength"] = 10
        elif turn % 3 == 1:
            del properties["field_1"]
        else:
            properties["added"] = {"type": "string"}
    del document["paths"]["/things-0/{id}"]["put"]
    return document


def _write(folder: Path, count: int) -> None:
    class Dumper(yaml.CSafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    for name, document in (("old", _document(count)), ("new", _changed(count))):
        (folder / f"{name}.json").write_text(json.dumps(document, indent=2))
        (folder / f"{name}.yaml").write_text(yaml.dump(document, Dumper=Dumper, sort_keys=False))


def _run(*arguments: str | Path, expect: int) -> tuple[float, float, float, bytes]:
    """Seconds, seconds of CPU, peak megabytes and output."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen([sys.executable, *arguments], stdout=output)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if child.returncode != expect:
            raise SystemExit(f"{arguments} exited with {child.returncode}, not {expect}.")
        output.seek(0)
        peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        return seconds, usage.ru_utime + usage.ru_stime, peak, output.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--schemas", type=int, default=1300)
    count = parser.parse_args().schemas
    outputs = set()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts from its parent's size, so the documents are built elsewhere.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write, folder, count).result()
        print("| Format | Each file | Time | CPU | CPU against parsing alone | Peak | Changes |")
        print("|---|---|---|---|---|---|---|")
        for suffix, parse in PARSE.items():
            files = [folder / f"{side}.{suffix}" for side in ("old", "new")]
            parsing = _run("-c", parse, *files, expect=0)[1]
            command = ("-m", "apidto", "diff", "--format", "json", *files)
            seconds, cpu, peak, output = _run(*command, expect=1)
            outputs.add(output)
            print(
                f"| {suffix.upper()} | {files[0].stat().st_size / 1e6:.1f} MB | {seconds:.1f} s "
                f"| {cpu:.1f} s | {cpu / parsing:.1f}x | {peak:.0f} MB "
                f"| {len(json.loads(output))} |"
            )
    if len(outputs) > 1:
        raise SystemExit("JSON and YAML gave different changes.")


if __name__ == "__main__":
    main()
