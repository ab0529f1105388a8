"""Fits scikit-learn's multilayer perceptron with early stopping. The job: { table, maxRows, params }."""

import warnings

import numpy as np
import sklearn
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.preprocessing import StandardScaler

from harness import read_job, read_table_part, report, test_metric, timed

job = read_job()
table = job["table"]
levels = np.array(table["levels"])
is_binary = table["task"] == "binary"
warnings.simplefilter("ignore")


def read_rows(part):
    """Evenly spaced rows, the same as Fanfold takes."""
    features, label = read_table_part(table, part)
    count = min(len(label), job["maxRows"])
    rows = np.arange(count) * len(label) // count
    return features[rows], label[rows]


def design(features, scaler):
    codes = features[:, levels > 0].astype(np.int32)
    one_hot = [np.eye(size, dtype=np.float32)[codes[:, i]] for i, size in enumerate(levels[levels > 0])]
    return np.hstack([scaler.transform(features[:, levels == 0])] + one_hot)


features, label = read_rows("train")
center, scale = (0, 1) if is_binary else (label.mean(), label.std())
model = (MLPClassifier if is_binary else MLPRegressor)(early_stopping=True, random_state=1, **job["params"])
scaler = StandardScaler()
_, seconds = timed(lambda: model.fit(design(features, scaler.fit(features[:, levels == 0])), (label - center) / scale))

test_features, test_label = read_rows("test")
matrix = design(test_features, scaler)
predictions = model.predict_proba(matrix)[:, 1] if is_binary else center + scale * model.predict(matrix)
report(version=sklearn.__version__, seconds=seconds, metric=test_metric(table, test_label, predictions))
