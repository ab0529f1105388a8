# The eight jobs of Microsoft's Scala walkthrough for HDInsight. It reads the 27-column file of 2013 taxi trips.
# Linear models drop the last level of each category, and trees take any feature of up to 32 values as a category.
#
#   fanfold train examples/walkthrough-b.yaml --data trips.tsv
#   fanfold predict b5 trips.tsv
name: walkthrough-b
derive:
  TrafficTimeBins: >-
    CASE WHEN pickup_hour <= 6 OR pickup_hour >= 20 THEN 'Night'
    WHEN pickup_hour <= 10 THEN 'AMRush' WHEN pickup_hour <= 15 THEN 'Afternoon' ELSE 'PMRush' END
where: >-
  passenger_count > 0 AND passenger_count < 8 AND payment_type IN ('CSH', 'CRD')
  AND tip_amount >= 0 AND tip_amount < 30 AND fare_amount >= 1 AND fare_amount < 150
  AND trip_distance > 0 AND trip_distance < 100 AND trip_time_in_secs > 30 AND trip_time_in_secs < 7200
sample: 0.25
seed: 1234
split: { test: 0.25 }
validation: { folds: 3 }

models:
  - name: b1
    target: tipped
    threshold: 0.5
    features: &features
      - payment_type
      - vendor_id
      - rate_code
      - TrafficTimeBins
      - pickup_hour
      - weekday
      - passenger_count
      - trip_time_in_secs
      - trip_distance
      - fare_amount
    categorical: [rate_code]
    oneHot: dropLast
    candidates:
      - { learner: logistic, params: { maxIter: 10, regParam: 0.3, elasticNetParam: 0.8 } }

  - name: b2
    target: tipped
    threshold: 0.5
    features: *features
    maxCategories: 32
    candidates:
      - { learner: random-forest, params: { numTrees: 10 } }

  - name: b3
    target: tipped
    threshold: 0.5
    features: *features
    maxCategories: 32
    candidates:
      - { learner: gbt, params: { maxIter: 20, maxDepth: 5 } }

  # With --json, the result holds the iterations, the objective history and the residuals.
  - name: b4
    target: tip_amount
    features: *features
    categorical: [rate_code]
    oneHot: dropLast
    candidates:
      - { learner: linear, params: { maxIter: 10, regParam: 0.3, elasticNetParam: 0.8 } }

  - name: b5
    target: tip_amount
    features: *features
    maxCategories: 32
    candidates:
      - { learner: gbt, params: { maxIter: 10 } }

  - name: b6
    target: tip_amount
    features: *features
    categorical: [rate_code]
    oneHot: dropLast
    validation: { holdout: 0.25 }
    candidates:
      - learner: linear
        grid: { regParam: [0.1, 0.01, 0.001], fitIntercept: [true, false], elasticNetParam: [0.1, 0.5, 0.9] }

  - name: b7
    target: tipped
    threshold: 0.5
    features: *features
    maxCategories: 32
    candidates:
      - learner: random-forest
        grid: { maxDepth: [4, 8], numTrees: [5, 10], minInstancesPerNode: [100, 300] }

  - name: b8
    target: tip_amount
    features: *features
    maxCategories: 32
    candidates:
      - { learner: random-forest, grid: { maxDepth: [5, 10], numTrees: [10, 25, 50] } }
