# The nine jobs of Microsoft's PySpark walkthrough for HDInsight, "advanced data exploration and modeling".
# It reads the 27-column file of 2013 taxi trips:
#
#   fanfold train examples/walkthrough-a.yaml --data trips.tsv
name: walkthrough-a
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
  # Cash tips are not recorded, so the payment type nearly settles `tipped`. The run warns of it.
  - name: a1
    target: tipped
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
    categorical: &categorical [rate_code]
    candidates:
      - learner: logistic
        # mllib's regType: l1 is 1 here, and l2 is 0.
        grid: { regParam: [0.01, 0.1], maxIter: [5, 10], elasticNetParam: [1, 0], tol: [0.001, 0.0001] }

  - name: a2
    target: tipped
    features: *features
    categorical: *categorical
    candidates:
      - learner: logistic
        grid: &elastic-net
          regParam: [0.01, 0.1]
          maxIter: [5, 10]
          tol: [0.0001, 0.00001]
          elasticNetParam: [0.25, 0.75]

  - name: a3
    target: tipped
    features: *features
    categorical: *categorical
    candidates:
      - learner: random-forest
        params: { numTrees: 25, maxDepth: 5, maxBins: 32, impurity: gini, featureSubsetStrategy: auto }

  - name: a4
    target: tipped
    features: *features
    categorical: *categorical
    candidates:
      - { learner: gbt, params: { maxIter: 10, maxDepth: 3 } }

  - name: a5
    target: tip_amount
    features: *features
    categorical: *categorical
    candidates:
      - learner: linear-sgd
        params: { iterations: 100, step: 0.1, regType: l2, regParam: 0.1, intercept: true }

  - name: a6
    target: tip_amount
    features: *features
    categorical: *categorical
    candidates:
      - { learner: random-forest, params: { numTrees: 25, maxDepth: 10, maxBins: 32 } }

  - name: a7
    target: tip_amount
    features: *features
    categorical: *categorical
    candidates:
      - { learner: gbt, params: { maxIter: 10, maxDepth: 4, stepSize: 0.1, maxBins: 32 } }

  - name: a8
    target: tip_amount
    features: *features
    categorical: *categorical
    candidates:
      - { learner: linear, grid: *elastic-net }

  - name: a9
    target: tip_amount
    features: *features
    categorical: *categorical
    candidates:
      - { learner: random-forest, grid: { maxDepth: [5, 10], numTrees: [25, 50] } }

report:
  charts:
    - title: Trips by passenger count
      type: bar
      sql: SELECT passenger_count, count(*) AS trips FROM data GROUP BY 1 ORDER BY 1
    - { title: Tips, type: histogram, sql: SELECT tip_amount FROM data }
    - { title: Tip by passenger count, type: box, sql: 'SELECT passenger_count, tip_amount FROM data' }
    - title: Tip against fare
      type: scatter
      sql: SELECT fare_amount, tip_amount, passenger_count FROM data
