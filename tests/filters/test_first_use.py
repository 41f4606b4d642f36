import subprocess
import sys

PROGRAM = """
import sys
from apidto.filters import parse_filter

print("pyparsing" in sys.modules, parse_filter("has(a)").field, "pyparsing" in sys.modules)
"""


def test_pyparsing_is_imported_by_the_first_filter():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("False a True\n", "")
