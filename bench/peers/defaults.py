"""Scores of four usual learners at their defaults, on a table that is split into two files."""

import numpy as np
import pandas as pd
import xgboost
from sklearn import ensemble, linear_model, metrics, pipeline, preprocessing

from harness import read_job, report

job = read_job()


def read(part):
    has_header = job.get("header", True)
    table = pd.read_csv(job[part], sep=job.get("delimiter", ","), header=0 if has_header else None)
    if not has_header:
        table.columns = [f"column{number + 1}" for number in table.columns]
    return table.drop(columns=[job["target"], *job.get("ignore", [])]), table[job["target"]]


(train, train_label), (test, test_label) = read("train"), read("test")
train = pd.get_dummies(train)
medians = train.median()
test = pd.get_dummies(test).reindex(columns=train.columns, fill_value=0)
train, test = (part.fillna(medians).to_numpy(dtype=np.float64) for part in (train, test))

if job["metric"] == "rmse":
    linear = linear_model.Ridge()
    trees = ensemble.RandomForestRegressor, ensemble.HistGradientBoostingRegressor, xgboost.XGBRegressor
else:
    linear = linear_model.LogisticRegression(max_iter=1000)
    trees = ensemble.RandomForestClassifier, ensemble.HistGradientBoostingClassifier, xgboost.XGBClassifier
    classes = preprocessing.LabelEncoder().fit(train_label)
    train_label, test_label = classes.transform(train_label), classes.transform(test_label)


def score(learner):
    learner.fit(train, train_label)
    if job["metric"] == "rmse":
        return float(np.sqrt(metrics.mean_squared_error(test_label, learner.predict(test))))
    probabilities = learner.predict_proba(test)
    if job["metric"] == "auc":
        return float(metrics.roc_auc_score(test_label, probabilities[:, 1]))
    return float(metrics.log_loss(test_label, probabilities))


learners = [pipeline.make_pipeline(preprocessing.StandardScaler(), linear), *(tree(random_state=0) for tree in trees)]
report(scores=dict(zip(["linear", "forest", "HistGradientBoosting", "XGBoost"], map(score, learners))))
