"""Every measured figure in the docs: python -m tests.benchmarks [NAME ...]"""

import os
import platform
import sys
from pathlib import Path

from tests.benchmarks import agreement, forecasts, holdout, reading, setups, speed, studies, supply_chains


def history():
    if folder := os.environ.get("MDR_XL_SAMPLES"):
        holdout.run(Path(folder, "history"))
    else:
        print("Set MDR_XL_SAMPLES to a folder whose history/ holds the CSV files.")


BENCHMARKS = {
    "solvers": speed.solvers,
    "small": speed.small_sizes,
    "terms": speed.terms,
    "process": speed.whole_process,
    "reading": reading.run,
    "growth": speed.growth,
    "setups": setups.run,
    "lots": setups.terms,
    "chains": supply_chains.run,
    "tangled": supply_chains.tangled,
    "batch": speed.batch,
    "studies": studies.run,
    "agreement": agreement.run,
    "forecasts": forecasts.accuracy,
    "slow": forecasts.slow,
    "forecast-speed": forecasts.speed,
    "history": history,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}")
sys.stdout.reconfigure(line_buffering=True)
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n== {name}")
    BENCHMARKS[name]()
