// The names by which other libraries know our keys and parameters, for the error that an unknown name gets.

const fold = (name: string): string => name.toLowerCase().replace(/[-_. ]/g, '');

function byForeignName(entries: [string, string][]): Map<string, string> {
  return new Map(
    entries.flatMap(([ours, theirs]) => theirs.split(' ').map((name) => [fold(name), ours] as const)),
  );
}

/** Ours, best first, and then theirs: those of LightGBM, XGBoost, CatBoost and scikit-learn. */
const PARAMS = byForeignName([
  ['stepSize', 'learning_rate eta eta0 shrinkage_rate learning_rate_init lr'],
  [
    'numTrees maxIter',
    'n_estimators num_iterations num_boost_round num_round nrounds ntree iterations n_iter',
  ],
  ['maxLeaves', 'num_leaves max_leaf_nodes'],
  ['maxDepth', 'depth'],
  ['maxBins', 'max_bin border_count'],
  ['minInstancesPerNode', 'min_data_in_leaf min_child_samples min_samples_leaf nodesize'],
  ['minChildWeight', 'min_sum_hessian_in_leaf'],
  ['minInfoGain', 'gamma min_split_gain min_gain_to_split min_split_loss min_impurity_decrease'],
  ['regLambda regParam', 'lambda lambda_l2 l2_regularization l2_leaf_reg'],
  ['regAlpha', 'lambda_l1'],
  ['elasticNetParam', 'l1_ratio'],
  ['subsamplingRate', 'subsample bagging_fraction max_samples'],
  ['colsampleByTree featureSubsetStrategy', 'feature_fraction colsample_bytree'],
  ['featureSubsetStrategy', 'max_features mtry colsample_bynode feature_fraction_bynode'],
  ['earlyStoppingRounds', 'early_stopping early_stopping_round n_iter_no_change od_wait'],
  ['categorySmoothing', 'cat_smooth'],
  ['lossType', 'objective loss loss_function'],
  ['impurity', 'criterion'],
  ['quantile', 'quantile_alpha'],
  ['huberDelta', 'huber_slope'],
  ['variancePower', 'tweedie_variance_power'],
  ['seed', 'random_state random_seed'],
]);

const inModel = (example: string): string => `Set it in the model, as in "${example}".`;

/** What is a key of the model here, or means something else than its nearest spelling. */
const REMEDIES = byForeignName([
  [
    inModel('decision: { threshold: 0.3 }') +
      ' A wanted recall or precision can choose it: "decision: { recall: 0.8 }".',
    'decision_threshold probability_threshold classification_threshold prediction_threshold cutoff thresholds',
  ],
  [
    inModel('monotone: { income: increasing }'),
    'monotone_constraints monotone_constraint monotonic_cst monotonic',
  ],
  [inModel('balance: true'), 'class_weight class_weights scale_pos_weight is_unbalance auto_class_weights'],
  [inModel('weight: COLUMN'), 'sample_weight weight_col weight_column'],
  [inModel('categorical: [COLUMN]'), 'categorical_feature categorical_features cat_features'],
  [inModel('metric: auc'), 'eval_metric scoring'],
  [inModel('positiveClass: VALUE'), 'pos_label'],
  [inModel('calibrate: true'), 'calibration'],
  [inModel('interval: 0.9'), 'prediction_interval coverage'],
  ['Remove it: fits run side by side on the workers.', 'n_jobs nthread num_threads thread_count'],
]);

/** For an unknown key of a recipe. */
export function keyHint(key: string): string | undefined {
  return REMEDIES.get(fold(key));
}

/** Their names whose meaning depends on the learner. */
function ambiguousHint(name: string, known: string[]): string | undefined {
  if (name === 'threshold') return keyHint('decisionThreshold');
  if (name === 'c' && known.includes('regParam'))
    return 'Use "regParam", which is 1 / (C x the number of rows).';
  if (name !== 'alpha') return undefined;
  if (known.includes('regAlpha'))
    return 'Use "regAlpha" for the L1 penalty, or "quantile" with "lossType: quantile".';
  return known.includes('regParam') ? 'Use "regParam".' : undefined;
}

/** For an unknown parameter of a learner that has the `known` ones. */
export function paramHint(given: string, known: string[]): string | undefined {
  const name = fold(given);
  const ours =
    known.find((param) => fold(param) === name) ??
    PARAMS.get(name)
      ?.split(' ')
      .find((param) => known.includes(param));
  if (ours) return `Use "${ours}".`;
  const lacking = PARAMS.has(name)
    ? `It has nothing of that kind. Choose from: ${known.join(', ')}.`
    : undefined;
  return keyHint(name) ?? ambiguousHint(name, known) ?? lacking;
}
