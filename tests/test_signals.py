import subprocess
import sys

import pytest

PROGRAM = """
import ctypes, signal, sys, time
from proc.cli.console import reporting

def interrupt(*_):
    signal.raise_signal(signal.{number})

class Finalised:
    __del__ = interrupt

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
try:
    with reporting():
        {where}
        for _ in range(500):
            time.sleep(0.01)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize(
    ("number", "where", "status"),
    [("SIGTERM", "ctypes.CFUNCTYPE(None)(interrupt)()", 143), ("SIGINT", "Finalised()", 130)],
)
def test_a_signal_ends_a_command_even_where_python_drops_exceptions(number, where, status):
    program = PROGRAM.format(number=number, where=where)
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (status, "")
