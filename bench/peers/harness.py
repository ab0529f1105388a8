"""What every Python peer shares: its job, the cached tables, the clock and the report."""

import json
import multiprocessing
import os
import re
import sys
import time

import numpy as np


def read_job():
    return json.loads(sys.argv[1])


def read_table_part(table, part, order="C"):
    """The features and the label of a table that harness/tables.js wrote, in the memory order that the peer likes."""
    cells = np.fromfile(os.path.join(table["folder"], part + ".f32"), dtype=np.float32)
    columns = cells.reshape(len(table["levels"]) + 1, -1)
    return np.asarray(columns[:-1].T, order=order), columns[-1].copy()


def timed(work):
    """The result and the processor time, which is not stretched by other programs."""
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def test_metric(table, label, predictions):
    label, predictions = label.astype(np.float64), predictions.astype(np.float64)
    if table["task"] == "binary":
        return float(-np.log(np.maximum(1e-15, np.where(label == 1, predictions, 1 - predictions))).mean())
    return float(np.sqrt(((label - predictions) ** 2).mean()))


def peak_bytes():
    """The peaks of this process and of its workers, added up. None where there is no /proc to ask."""
    if not os.path.exists("/proc/self/status"):
        return None
    total = 0
    for pid in [os.getpid()] + [child.pid for child in multiprocessing.active_children()]:
        with open(f"/proc/{pid}/status") as status:
            total += 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read()).group(1))
    return total


def report(**measured):
    measured["peakBytes"] = peak_bytes()
    print(json.dumps({name: value for name, value in measured.items() if value is not None}))
