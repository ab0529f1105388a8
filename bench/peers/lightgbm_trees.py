"""Boosts with LightGBM on one thread, through its C API. Limits and penalties are set to XGBoost's defaults."""

import ctypes
import re

import numpy as np

from harness import read_job, read_table_part, report, test_metric, timed

FLOAT32 = 0
ROW_MAJOR = 1
OBJECTIVES = {"squared": "regression", "absolute": "regression_l1"}
LOSS_SETTINGS = {"quantile": "alpha", "huberDelta": "alpha", "variancePower": "tweedie_variance_power"}

job = read_job()
table, params = job["table"], job["params"]
if "library" in job:
    library = ctypes.CDLL(job["library"])
    version = re.search(r"lightgbm[\\/]([\d.]+)", job["library"]).group(1)
else:
    import lightgbm

    library, version = lightgbm.basic._LIB, lightgbm.__version__
library.LGBM_GetLastError.restype = ctypes.c_char_p


def call(name, *args):
    if getattr(library, "LGBM_" + name)(*args) != 0:
        raise RuntimeError(library.LGBM_GetLastError().decode())


def pointer(array):
    return array.ctypes.data_as(ctypes.c_void_p)


loss = params.get("lossType", table["task"])
settings = {
    "objective": OBJECTIVES.get(loss, loss),
    **{theirs: params[ours] for ours, theirs in LOSS_SETTINGS.items() if ours in params},
    "learning_rate": params["stepSize"],
    "max_depth": params["maxDepth"],
    "num_leaves": 2 ** params["maxDepth"],
    "max_bin": 255,
    "lambda_l2": 1,
    "min_data_in_leaf": 1,
    "min_sum_hessian_in_leaf": 1,
    "metric": "none",
    "num_threads": 1,
    "verbosity": -1,
}
categories = [str(i) for i, levels in enumerate(table["levels"]) if levels]
if categories:
    settings["categorical_feature"] = ",".join(categories)
options = " ".join(f"{name}={value}" for name, value in settings.items()).encode()


def make_dataset(features, label):
    dataset = ctypes.c_void_p()
    shape = features.shape
    call("DatasetCreateFromMat", pointer(features), FLOAT32, *shape, ROW_MAJOR, options, None, ctypes.byref(dataset))
    call("DatasetSetField", dataset, b"label", pointer(label), len(label), FLOAT32)
    return dataset


def boost(dataset):
    booster = ctypes.c_void_p()
    call("BoosterCreate", dataset, options, ctypes.byref(booster))
    for _ in range(params["maxIter"]):
        call("BoosterUpdateOneIter", booster, ctypes.byref(ctypes.c_int()))
    return booster


def predict(booster, features):
    predictions = np.empty(len(features))
    rows = (pointer(features), FLOAT32, *features.shape, ROW_MAJOR)
    every_tree = (0, 0, -1)
    output = (ctypes.byref(ctypes.c_int64()), pointer(predictions))
    call("BoosterPredictForMat", booster, *rows, *every_tree, b"num_threads=1", *output)
    return predictions


features, label = read_table_part(table, "train")
dataset, bin_seconds = timed(lambda: make_dataset(features, label))
booster, fit_seconds = timed(lambda: boost(dataset))
test_features, test_label = read_table_part(table, "test")
predictions, score_seconds = timed(lambda: predict(booster, test_features))
if "predictionsFile" in job:
    predictions.tofile(job["predictionsFile"])
report(
    version=version,
    seconds=bin_seconds + fit_seconds,
    fitSeconds=fit_seconds,
    scoreSeconds=score_seconds,
    metric=test_metric(table, test_label, predictions),
)
