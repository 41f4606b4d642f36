"""Coverage-guided fuzzing with atheris. It stops by itself, and exits 1 if it finds a fault."""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

ROOT = Path(__file__).parents[2]


def _set_up():
    import django
    from django.conf import settings
    from django.core.management import call_command

    settings.DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    settings.ROOT_URLCONF = "tests.fuzz.api"
    django.setup()
    call_command("migrate", run_syncdb=True, verbosity=0)
    logging.disable()


def _fuzz(directory, seconds, seed):
    """One run for all targets: the first byte of an input picks its target."""
    import atheris

    with atheris.instrument_imports(include=["apidto", "apidto_drf"]):
        _set_up()
        from tests.fuzz.api import add_rows
        from tests.fuzz.corpus import SEEDS, WORDS
    add_rows()
    targets, seen = list(SEEDS), set()

    def run(data):
        target = targets[data[0] % len(targets)] if data else targets[0]
        try:
            target(data[1:])
        except Exception as error:
            # The run goes on, so that one fault does not hide the others.
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (key := (type(error), place.filename, place.lineno)) not in seen:
                seen.add(key)
                with (directory / "findings").open("a", errors="backslashreplace") as findings:
                    print(f"{target.__name__}({data[1:]!r})", file=findings)
                    traceback.print_exc(file=findings)

    corpus, dictionary = directory / "corpus", directory / "words"
    corpus.mkdir()
    for index, target in enumerate(targets):
        for number, data in enumerate(SEEDS[target]):
            (corpus / f"{index}-{number}").write_bytes(bytes([index]) + data)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word) for word in WORDS if 0 < len(word) < 64)
    dictionary.write_text("".join(f'"{word}"\n' for word in escaped))
    options = {
        "max_total_time": seconds,
        "seed": seed,
        "dict": dictionary,
        "artifact_prefix": f"{directory}/",
        "timeout": 20,
        "print_final_stats": 1,
        "verbosity": 0,
    }
    atheris.Setup(["fuzz", str(corpus), *(f"-{k}={v}" for k, v in options.items())], run)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seconds", type=int, default=300, help="how long to fuzz (300)")
    parser.add_argument("--seed", type=int, default=0, help="repeat a run; random by default")
    parser.add_argument("--inside", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    if options.inside:
        _fuzz(options.inside, options.seconds, options.seed)
    # libFuzzer ends its process without unwinding, so a parent owns the files.
    with tempfile.TemporaryDirectory(prefix="apidto-fuzz-") as directory:
        command = [sys.executable, "-B", "-m", "tests.fuzz", *sys.argv[1:], "--inside", directory]
        env = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
        status = subprocess.run(command, cwd=ROOT, env=env).returncode
        findings = Path(directory, "findings")
        if findings.exists():
            sys.exit(f"Faults found:\n{findings.read_text()}")
    if status:
        sys.exit(f"The fuzzer stopped with status {status}.")
    print("No fault found.")


if __name__ == "__main__":
    main()
