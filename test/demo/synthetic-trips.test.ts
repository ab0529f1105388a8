import { describe, expect, it } from 'vitest';
import { syntheticTrips, syntheticTripsText } from '../../local/demo/synthetic-trips.js';

const trips = syntheticTrips({ rows: 5000 }) as Record<string, never>[];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

describe('synthetic trips', () => {
  it('have the 27 columns of the HDInsight walkthroughs, in order', () => {
    const [header, first] = syntheticTripsText({ rows: 1 }).split('\n');
    expect(header.replaceAll('\t', ' ')).toBe(
      'medallion hack_license vendor_id rate_code store_and_fwd_flag pickup_datetime dropoff_datetime ' +
        'pickup_hour pickup_week weekday passenger_count trip_time_in_secs trip_distance pickup_longitude ' +
        'pickup_latitude dropoff_longitude dropoff_latitude direct_distance payment_type fare_amount surcharge ' +
        'mta_tax tip_amount tolls_amount total_amount tipped tip_class',
    );
    expect(first.split('\t')).toHaveLength(27);
  });

  it('can have the columns of Azure Open Datasets', () => {
    const [header, first] = syntheticTripsText({ rows: 1, layout: 'open-datasets' }).split('\n');
    expect(header).toMatch(/^vendorID,tpepPickupDateTime,tpepDropoffDateTime,passengerCount,.*,totalAmount$/);
    expect(first).toMatch(/^[12],2018-05-\d\d \d\d:\d\d:\d\d,/);
  });

  it('depend on the seed and on nothing else', () => {
    expect(syntheticTrips({ rows: 20 })).toEqual(trips.slice(0, 20));
    expect(syntheticTrips({ rows: 20, seed: 2 })).not.toEqual(trips.slice(0, 20));
  });

  it('record tips by card only, at about 18% of the fare', () => {
    const byCard = trips.filter((trip) => trip.payment_type === 'CRD');
    expect(trips.filter((trip) => trip.payment_type === 'CSH' && trip.tip_amount > 0)).toEqual([]);
    expect(mean(byCard.map((trip) => trip.tipped))).toBeCloseTo(0.975, 1);
    expect(mean(byCard.map((trip) => trip.tip_amount / trip.fare_amount))).toBeCloseTo(0.18, 1);
  });

  it('include a few rows with each fault that the walkthroughs filter out', () => {
    const faults = [
      trips.filter((trip) => trip.passenger_count === 0),
      trips.filter((trip) => trip.trip_distance === 0),
      trips.filter((trip) => trip.trip_time_in_secs <= 30),
      trips.filter((trip) => !['CSH', 'CRD'].includes(trip.payment_type)),
    ];
    for (const rows of faults) {
      expect(rows.length).toBeGreaterThan(0);
      expect(rows.length).toBeLessThan(trips.length / 50);
    }
  });
});
