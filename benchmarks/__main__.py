"""Run every benchmark, or the named ones: `make bench CASES="kriging pipeline"`."""

import subprocess
import sys

CASES = [
    "kriging",
    "pipeline",
    "plumes",
    "reading",
    "exports",
    "scale",
    "accuracy",
    "ucl_coverage",
    "real_fields",
]

if __name__ == "__main__":
    # A process each, so that no case inherits another's caches or memory.
    for case in sys.argv[1:] or CASES:
        print(f"\n## {case}", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{case}"], check=True)
