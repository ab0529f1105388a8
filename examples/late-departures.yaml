# yaml-language-server: $schema=../recipe.schema.json
#
# Demand with ranges. How many late departures must an airport's rebooking desk be ready for on a day? The flights are
# from the Bureau of Transportation Statistics, by way of the vega-datasets package. First count them by airport and day:
#
#   npx fanfold query "SELECT CAST(date AS DATE) AS day, origin, count(*) AS flights, count(*) FILTER (delay > 15) AS late
#     FROM data GROUP BY ALL ORDER BY ALL" node_modules/vega-datasets/data/flights-3m.parquet > days.csv
#   npx fanfold train examples/late-departures.yaml --data days.csv
name: late-departures
derive:
  weekday: dayname(day)

# The last month is held out, to see whether the ranges still hold on days to come.
split:
  testWhere: day >= DATE '2001-06-01'
# Bad weather delays many airports at once, so all the rows of a day stay in one fold.
validation: { by: group, column: day }

models:
  - target: late
    features: [origin, flights, weekday]
    interval: 0.9
    segments: [flights]
    candidates:
      # A loss for counts. It also makes poissonDeviance the metric.
      - learner: newton-boost
        params: { lossType: poisson, maxIter: 100, maxDepth: 6 }
