"""Time limits count the work, and not the wait for a kernel."""

import subprocess
import sys

# In a new process, where numba has yet to set itself up. Prints: loads from the cache, share of time counted.
FIRST_CALL = """
import time
import numba
from stochlayout.support import clock
from stochlayout.support.arrays import kernel

@kernel
def double(x):
    return 2 * x

def counted(work):
    real, ours = time.monotonic(), clock.now()
    work()
    return (clock.now() - ours) / (time.monotonic() - real)

first, later = counted(lambda: double(1)), counted(lambda: time.sleep(0.1))
print(sum(double.stats.cache_hits.values()), first, later)
"""


def test_the_clock_stands_still_while_a_kernel_is_compiled_or_loaded(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    script = tmp_path / "first_call.py"
    script.write_text(FIRST_CALL)
    for expected_loads in (0, 1):
        done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
        loads, first, later = map(float, done.stdout.split())
        assert loads == expected_loads
        assert 0 <= first < 0.5 < later
