"""Run the named benchmarks, or all, each in a process of its own."""

import subprocess
import sys

ALL = (
    "replacement_levels",
    "policies",
    "spare_stock",
    "batches",
    "reorder_policies",
    "remaining_lives",
    "fits",
    "uploads",
    "schedules",
    "advice",
    "job_faults",
    "plant_rules",
    "real_work",
    "moves",
    "board",
)

if __name__ == "__main__":
    names = sys.argv[1:] or ALL
    failed = [
        name for name in names if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])
    ]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
