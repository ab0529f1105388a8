# Each learner on the 675,324 trips of December 2013 that Microsoft published as 98 Parquet parts
# (Misc/KDDCup2016/Data/NYCTaxi in the repository Azure/Azure-MachineLearning-DataScience).
#
#   fanfold train examples/taxi-2013.yaml --data path/to/NYCTaxi
name: taxi-2013
# Where the reference data of the tests would be, beside this repository.
data: ../../shared/data/taxi-2013
where: >-
  passenger_count > 0 AND passenger_count < 8 AND payment_type IN ('CSH', 'CRD')
  AND tip_amount >= 0 AND tip_amount < 30 AND fare_amount >= 1 AND fare_amount < 150
  AND trip_distance > 0 AND trip_distance < 100 AND trip_time_in_secs > 30 AND trip_time_in_secs < 7200
# A split that any other tool can repeat, so that test scores can be compared.
split:
  testWhere: (trip_time_in_secs + CAST(round(trip_distance * 100) AS INTEGER)) % 4 = 0
# Only the sweep has a choice to make, so one validation split will do for the rest.
validation: { holdout: 0.25 }
sweep: { share: true }

models:
  - name: tip-linear
    target: tip_amount
    features: &features
      - pickup_hour
      - passenger_count
      - trip_time_in_secs
      - trip_distance
      - fare_amount
      - payment_type
      - TrafficTimeBins
    candidates:
      - { learner: linear, params: { regParam: 0.01, elasticNetParam: 0.25 } }

  - name: tip-sparse
    target: tip_amount
    features: *features
    candidates:
      - { learner: linear, params: { regParam: 0.3, elasticNetParam: 0.8 } }

  - name: tip-sgd
    target: tip_amount
    features: *features
    candidates:
      - { learner: linear-sgd, params: { maxIter: 100, stepSize: 0.1, regType: l2, regParam: 0.1 } }

  - name: tip-forest
    target: tip_amount
    features: *features
    candidates:
      - { learner: random-forest, params: { numTrees: 25, maxDepth: 10, maxBins: 255 } }

  - name: tip-gbt
    target: tip_amount
    features: *features
    candidates:
      - { learner: gbt, params: { maxIter: 10, maxDepth: 4, stepSize: 0.1, maxBins: 255 } }

  - name: tip-boost
    target: tip_amount
    features: *features
    candidates:
      - { learner: newton-boost, params: &boost { maxIter: 100, maxDepth: 6, stepSize: 0.1 } }

  - name: tip-sweep
    target: tip_amount
    features: *features
    validation: { folds: 3 }
    candidates:
      - { learner: random-forest, params: { maxBins: 255 }, grid: { maxDepth: [5, 10], numTrees: [25, 50] } }

  # Cash tips are not recorded, so this one feature is nearly as good as all seven.
  - name: tipped-by-payment
    target: tipped
    features: [payment_type]
    candidates:
      - { learner: logistic }

  - name: tipped-logistic
    target: tipped
    features: *features
    candidates:
      - { learner: logistic, params: { regParam: 0.01 } }

  - name: tipped-forest
    target: tipped
    features: *features
    candidates:
      - { learner: random-forest, params: { numTrees: 25, maxDepth: 5 } }

  - name: tipped-boost
    target: tipped
    features: *features
    candidates:
      - { learner: newton-boost, params: *boost }
