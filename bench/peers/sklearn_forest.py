"""Fits scikit-learn's random forest or extra trees on one thread, or with a grid, searches with GridSearchCV."""

import math

import sklearn
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor, RandomForestClassifier, RandomForestRegressor
from sklearn.model_selection import GridSearchCV, KFold

from harness import read_job, read_table_part, report, test_metric, timed

NAMES = {"numTrees": "n_estimators", "maxDepth": "max_depth", "maxLeaves": "max_leaf_nodes"}

job = read_job()
table = job["table"]
features, label = read_table_part(table, "train", order="F")
test_features, test_label = read_table_part(table, "test")


def renamed(params):
    return {NAMES[name]: value for name, value in params.items()}


# Spark's number of features per node. Categories stay as codes, which is quicker for it than one-hot columns.
width = features.shape[1]
if job.get("learner") == "extraTrees" and table["task"] == "binary":
    model = ExtraTreesClassifier(max_features=math.ceil(math.sqrt(width)), random_state=1)
elif job.get("learner") == "extraTrees":
    model = ExtraTreesRegressor(random_state=1)
elif table["task"] == "binary":
    model = RandomForestClassifier(max_features=math.ceil(math.sqrt(width)), random_state=1)
else:
    model = RandomForestRegressor(max_features=math.ceil(width / 3), random_state=1)
model.set_params(**renamed(job.get("params", {})))
if "grid" in job:
    folds = KFold(job["folds"], shuffle=True, random_state=1)
    model = GridSearchCV(model, renamed(job["grid"]), scoring="neg_mean_squared_error", cv=folds, n_jobs=job["processes"])

_, seconds = timed(lambda: model.fit(features, label))
predictions = model.predict_proba(test_features)[:, 1] if table["task"] == "binary" else model.predict(test_features)
report(version=sklearn.__version__, seconds=seconds, metric=test_metric(table, test_label, predictions))
