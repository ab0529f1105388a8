# yaml-language-server: $schema=../recipe.schema.json
#
# Will a flight be late, and by how much? Three million real US flights from January to June 2001,
# from the Bureau of Transportation Statistics by way of the vega-datasets package.
#
#   npx fanfold train examples/flights.yaml
name: flights
data: ../node_modules/vega-datasets/data/flights-3m.parquet

derive:
  hour: hour(date) + minute(date) / 60
  weekday: dayname(date)
  late: delay > 15

# A model is used on flights that are still to come, so it is tested on the last month.
split:
  testWhere: date >= TIMESTAMP '2001-06-01'
validation:
  holdout: 0.2
  by: time
  column: date

models:
  - name: flight-late
    target: late
    features: [hour, weekday, distance, origin, destination]
    candidates:
      - learner: newton-boost
        params: { maxIter: 60 }
        grid: { maxDepth: [4, 8] }

  - name: flight-delay
    target: delay
    features: [hour, weekday, distance, origin, destination]
    candidates:
      - learner: linear
        grid: { regParam: [0.01, 1] }
      - learner: newton-boost
        params: { maxIter: 60, maxDepth: 6 }
