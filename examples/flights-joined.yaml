# yaml-language-server: $schema=../recipe.schema.json
#
# Will a flight be late? The flights of flights.yaml, joined to their airports and to what was known of the day before.
# The model carries both tables, so callers send only a flight's date, distance, origin and destination.
#
#   npx fanfold train examples/flights-joined.yaml
name: flight-late-joined
data: ../node_modules/vega-datasets/data/flights-3m.parquet

tables:
  airports: ../node_modules/vega-datasets/data/airports.csv
  # A day's totals are known from the next midnight on. Without the + 1 the recipe is refused, since each flight's own
  # delay would be among its features.
  daily:
    sql: |
      SELECT origin, CAST(date AS DATE) + 1 AS known, count(*) AS flights, avg(delay) AS delay
      FROM data GROUP BY ALL

join:
  - { table: airports, on: { origin: iata }, columns: [state, latitude, longitude], prefix: origin_ }
  - { table: airports, on: { destination: iata }, columns: [state], prefix: destination_ }
  - { table: daily, on: origin, asOf: { date: known }, prefix: yesterday_ }

derive:
  hour: hour(date) + minute(date) / 60
  weekday: dayname(date)
  late: delay > 15

split:
  testWhere: date >= TIMESTAMP '2001-06-01'
validation:
  holdout: 0.2
  by: time
  column: date

models:
  - target: late
    features:
      - hour
      - weekday
      - distance
      - origin_state
      - origin_latitude
      - origin_longitude
      - destination_state
      - yesterday_flights
      - yesterday_delay
    candidates:
      - learner: newton-boost
        params: { maxIter: 60, maxDepth: 6 }
