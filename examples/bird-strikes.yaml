# yaml-language-server: $schema=../recipe.schema.json
#
# A rare event. Which wildlife strikes leave an aircraft substantially damaged? About 3% of these 10,000 reports to the
# US Federal Aviation Administration do. The table comes by way of the vega-datasets package.
#
#   npx fanfold train examples/bird-strikes.yaml
name: bird-strikes
data: ../node_modules/vega-datasets/data/birdstrikes.csv

derive:
  substantial: '"Effect Amount of damage" = ''Substantial'''
  month: month("Flight Date")

models:
  - target: substantial
    # The costs are left out: they are known only after the repair.
    features:
      - Aircraft Make Model
      - Aircraft Airline Operator
      - Origin State
      - Phase of flight
      - Wildlife Size
      - Wildlife Species
      - Time of day
      - Speed IAS in knots
      - month
    # Inspect as few aircraft as it takes to find four in five of the damaged ones.
    decision: { recall: 0.8 }
    metric: aucPr
    calibrate: true
    segments: [Wildlife Size]
    # Leave these out for the automatic search, which takes longer.
    blend: true
    candidates:
      - learner: logistic
        grid: { regParam: [0.01, 0.1] }
      - learner: newton-boost
        params: { maxIter: 60, maxLeaves: 8, minInstancesPerNode: 50 }
