"""The test error and the processor time of AutoGluon, CatBoost or LightGBM at its defaults, on one core."""

import importlib
import tempfile

import numpy as np
import pandas as pd
from sklearn import metrics, preprocessing

from harness import read_job, report, timed

job = read_job()
task, target = job["task"], job["target"]
train, test = (pd.read_csv(job[part]) for part in ("train", "test"))
if task != "regression":
    classes = preprocessing.LabelEncoder().fit(train[target])
    test = test[test[target].isin(classes.classes_)].copy()
    for part in (train, test):
        part[target] = classes.transform(part[target])
label, test_label = train[target], test.pop(target)
texts = [name for name in test.columns if train[name].dtype == object]


def autogluon():
    from autogluon.tabular import TabularPredictor

    metric = {"binary": "roc_auc", "multiclass": "log_loss", "regression": "rmse"}[task]
    with tempfile.TemporaryDirectory() as folder:
        predictor = TabularPredictor(target, problem_type=task, eval_metric=metric, path=folder, verbosity=0)
        predictor.fit(train, presets="medium", num_cpus=1, num_gpus=0)
        if task == "regression":
            return predictor.predict(test).to_numpy()
        return predictor.predict_proba(test).to_numpy()


def predictions_of(learner, rows, test_rows):
    learner.fit(rows, label)
    return learner.predict(test_rows) if task == "regression" else learner.predict_proba(test_rows)


def catboost():
    from catboost import CatBoostClassifier, CatBoostRegressor

    kind = CatBoostRegressor if task == "regression" else CatBoostClassifier
    learner = kind(cat_features=texts, thread_count=1, verbose=0, allow_writing_files=False)
    return predictions_of(learner, *(part[test.columns].fillna(dict.fromkeys(texts, "")) for part in (train, test)))


def lightgbm():
    from lightgbm import LGBMClassifier, LGBMRegressor

    levels = {name: pd.CategoricalDtype(train[name].dropna().unique()) for name in texts}
    # LightGBM refuses some characters in names.
    parts = (part[test.columns].astype(levels).set_axis(range(test.shape[1]), axis=1) for part in (train, test))
    return predictions_of((LGBMRegressor if task == "regression" else LGBMClassifier)(n_jobs=1, verbose=-1), *parts)


fit_and_predict, modules = {
    "AutoGluon": (autogluon, ["autogluon.tabular", "catboost", "fastai.tabular.all", "lightgbm", "torch", "xgboost"]),
    "CatBoost": (catboost, ["catboost"]),
    "LightGBM": (lightgbm, ["lightgbm"]),
}[job["peer"]]
# Loading the libraries is not counted, though Fanfold's start is.
for module in modules:
    importlib.import_module(module)
predictions, seconds = timed(fit_and_predict)
if task == "regression":
    error = np.sqrt(metrics.mean_squared_error(test_label, predictions))
elif task == "binary":
    error = 1 - metrics.roc_auc_score(test_label, predictions[:, 1])
else:
    error = metrics.log_loss(test_label, predictions, labels=range(predictions.shape[1]))
report(error=float(error), cpuSeconds=seconds)
