# The job of Microsoft's PySpark walkthrough for Synapse, on the yellow taxis of Azure Open Datasets.
#
#   fanfold train examples/walkthrough-c.yaml --data yellow.parquet
#
# To run it as published, on a sample of one week, switch on `data`, `sample` and the last lines of `where`.
name: walkthrough-c
# data: wasbs://nyctlc@azureopendatastorage.blob.core.windows.net/yellow
# sample: { fraction: 0.001, withReplacement: true }
read:
  # For copies of the same trips whose columns are in snake case.
  rename:
    pickup_datetime: tpepPickupDateTime
    dropoff_datetime: tpepDropoffDateTime
    passenger_count: passengerCount
    trip_distance: tripDistance
    rate_code_id: rateCodeId
    payment_type: paymentType
    fare_amount: fareAmount
    tip_amount: tipAmount
derive:
  pickupHour: hour(tpepPickupDateTime)
  weekdayString: dayname(tpepPickupDateTime)
  tripTimeSecs: date_diff('second', tpepPickupDateTime, tpepDropoffDateTime)
  tipped: CAST(tipAmount > 0 AS INTEGER)
  trafficTimeBins: >-
    CASE WHEN pickupHour <= 6 OR pickupHour >= 20 THEN 'Night'
    WHEN pickupHour <= 10 THEN 'AMRush' WHEN pickupHour <= 15 THEN 'Afternoon' ELSE 'PMRush' END
where: >-
  passengerCount > 0 AND passengerCount < 8 AND tipAmount BETWEEN 0 AND 25 AND fareAmount BETWEEN 1 AND 250
  AND tipAmount < fareAmount AND tripDistance > 0 AND tripDistance <= 100 AND rateCodeId <= 5
  AND CAST(paymentType AS INTEGER) IN (1, 2) AND tripTimeSecs BETWEEN 30 AND 7200
# AND puYear = 2018 AND puMonth = 5
# AND tpepPickupDateTime >= '2018-05-01' AND tpepPickupDateTime < '2018-05-08'
seed: 1234
split: { test: 0.3 }

models:
  - name: c1
    formula: >-
      tipped ~ pickupHour + weekdayString + passengerCount + tripTimeSecs + tripDistance + fareAmount
      + paymentType + trafficTimeBins
    categorical: [paymentType]
    candidates:
      - { learner: logistic, params: { maxIter: 10, regParam: 0.3 } }
