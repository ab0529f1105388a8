"""Fits scikit-learn's logistic regression to Spark's objective, at each tolerance until one reaches the target.

It reports no tolerance if none does, or if one fit takes more than the job's limit.
"""

import os
import sys
import threading
import time
import warnings

import numpy as np
import scipy.sparse
import sklearn
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from harness import read_job, read_table_part, report, test_metric, timed

# Up to this many levels in all, dense one-hot columns are quicker than sparse ones.
MAX_DENSE_LEVELS = 32

job = read_job()
table = job["table"]
levels = np.array(table["levels"])
warnings.simplefilter("ignore")


def read_rows(part):
    features, label = read_table_part(table, part)
    return features.astype(np.float64), (label > 0).astype(np.float64)


def design(features, scalers):
    """Scaled numbers beside scaled one-hot columns. An empty `scalers` is filled from these rows."""

    def scaled(name, block):
        if name not in scalers:
            scalers[name] = StandardScaler(with_mean=not scipy.sparse.issparse(block), copy=False).fit(block)
        return scalers[name].transform(block)

    if not levels.any():
        return scaled("all", features)
    numbers, codes = features[:, levels == 0], features[:, levels > 0].astype(np.int32)
    sizes = levels[levels > 0]
    if sizes.sum() <= MAX_DENSE_LEVELS:
        return scaled("all", np.hstack([numbers] + [np.eye(size)[codes[:, i]] for i, size in enumerate(sizes)]))
    cells = (np.ones(codes.size), (codes + np.cumsum(sizes) - sizes).ravel(), np.arange(0, codes.size + 1, len(sizes)))
    one_hot = scipy.sparse.csr_matrix(cells, shape=(len(codes), sizes.sum()))
    return scipy.sparse.hstack([scipy.sparse.csr_matrix(scaled("numbers", numbers)), scaled("levels", one_hot)], "csr")


def give_up_when_late():
    while time.process_time() < deadline:
        time.sleep(0.05)
    print("{}", flush=True)
    os._exit(0)


features, label = read_rows("train")
scalers = {}
matrix, scale_seconds = timed(lambda: design(features, scalers))

# Spark's deviations divide by n - 1, and StandardScaler's by n.
rows = len(label)
strength, l1_share = job["params"]["regParam"], job["params"]["elasticNetParam"]
l1 = strength * l1_share * (rows / (rows - 1)) ** 0.5
l2 = strength * (1 - l1_share) * rows / (rows - 1)
penalty = {"penalty": "elasticnet", "l1_ratio": l1 / (l1 + l2)} if l1 > 0 else {}


def objective_of(model):
    scores, weights = model.decision_function(matrix), model.coef_[0]
    loss = (np.logaddexp(0, scores) - label * scores).mean()
    return float(loss + l1 * np.abs(weights).sum() + l2 / 2 * (weights**2).sum())


deadline = float("inf")
threading.Thread(target=give_up_when_late, daemon=True).start()
for tol in job["tolerances"]:
    model = LogisticRegression(
        C=1 / (rows * (l1 + l2)), solver=job["solver"], tol=tol, max_iter=10_000, random_state=1, **penalty
    )
    deadline = time.process_time() + job["limit"]
    _, fit_seconds = timed(lambda: model.fit(matrix, label))
    deadline = float("inf")
    objective = objective_of(model)
    if objective <= job["target"]:
        break
else:
    print("{}")
    sys.exit()

test_features, test_label = read_rows("test")
predictions = model.predict_proba(design(test_features, scalers))[:, 1]
report(
    version=f"{sklearn.__version__}, {job['solver']}",
    tol=tol,
    seconds=scale_seconds + fit_seconds,
    fitSeconds=fit_seconds,
    objective=objective,
    metric=test_metric({"task": "binary"}, test_label, predictions),
)
