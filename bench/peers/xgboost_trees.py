"""Boosts with XGBoost's histogram method on one thread, or with a grid, loops over xgboost.cv and refits the best."""

import itertools

import xgboost as xgb

from harness import read_job, read_table_part, report, test_metric, timed

job = read_job()
table = job["table"]
features, label = read_table_part(table, "train")
test_features, test_label = read_table_part(table, "test")
threads = job.get("threads", 1)
columns = {
    "feature_types": ["c" if levels else "q" for levels in table["levels"]],
    "enable_categorical": True,
    "nthread": threads,
}


def settings(params):
    return {
        "objective": "binary:logistic" if table["task"] == "binary" else "reg:squarederror",
        "tree_method": "hist",
        "max_bin": 255,
        "max_depth": params["maxDepth"],
        "eta": params["stepSize"],
        "base_score": float(label.mean()),
        "nthread": threads,
    }


def best_of_grid(grid):
    rows = xgb.DMatrix(features, label, **columns)

    def validation_loss(params):
        history = xgb.cv(settings(params), rows, params["maxIter"], nfold=job["folds"], seed=1, as_pandas=False)
        return next(losses[-1] for name, losses in history.items() if name.startswith("test") and name.endswith("mean"))

    return min((dict(zip(grid, values)) for values in itertools.product(*grid.values())), key=validation_loss)


params = best_of_grid(job["grid"]) if "grid" in job else job["params"]
binned, bin_seconds = timed(lambda: xgb.QuantileDMatrix(features, label, max_bin=255, **columns))
model, fit_seconds = timed(lambda: xgb.train(settings(params), binned, params["maxIter"]))

# The quicker of its two ways to predict counts, and building the DMatrix does not.
test_rows = xgb.DMatrix(test_features, **columns)
predictions, score_seconds = timed(lambda: model.predict(test_rows))
score_again_seconds = None
if job.get("bothPredictors"):
    score_seconds = min(score_seconds, timed(lambda: model.inplace_predict(test_features))[1])
    # A booster remembers its predictions for a DMatrix, so the second call needs a new one.
    new_rows = xgb.DMatrix(test_features, **columns)
    calls = (lambda: model.predict(new_rows), lambda: model.inplace_predict(test_features))
    score_again_seconds = min(timed(call)[1] for call in calls)
report(
    version=xgb.__version__,
    seconds=bin_seconds + fit_seconds,
    fitSeconds=fit_seconds,
    scoreSeconds=score_seconds,
    scoreAgainSeconds=score_again_seconds,
    metric=test_metric(table, test_label, predictions),
)
