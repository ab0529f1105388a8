# Predicts the tip from the monthly yellow-taxi Parquet files that New York's Taxi and Limousine Commission publishes.
# The months may differ in their columns and types.
#
#   fanfold train examples/tlc-yellow.yaml --data 'yellow_tripdata_2025-*.parquet'
name: tlc-yellow
derive:
  pickup_hour: hour(tpep_pickup_datetime)
  weekday: dayname(tpep_pickup_datetime)
  trip_seconds: date_diff('second', tpep_pickup_datetime, tpep_dropoff_datetime)
# Only tips paid by card (payment type 1) are recorded, so other trips would teach the model a tip of 0.
where: >-
  payment_type = 1 AND tip_amount BETWEEN 0 AND 100 AND fare_amount BETWEEN 1 AND 250
  AND trip_distance > 0 AND trip_distance <= 100 AND trip_seconds BETWEEN 30 AND 7200
sample: auto
# The model will be used on later trips, so it is validated and tested on later trips.
validation: { by: time, column: tpep_pickup_datetime }

models:
  # With no candidates listed, the search is automatic. total_amount is left out because it includes the tip.
  - target: tip_amount
    features:
      - pickup_hour
      - weekday
      - trip_seconds
      - trip_distance
      - passenger_count
      - fare_amount
      - tolls_amount
      - VendorID
      - RatecodeID
      - PULocationID
      - DOLocationID
    categorical: [VendorID, RatecodeID, PULocationID, DOLocationID]
