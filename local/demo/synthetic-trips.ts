import { mix } from '../../shared/hash.js';
import { DAY_MILLISECONDS } from '../../shared/units.js';
import { Draws } from './draws.js';

export interface TripOptions {
  rows: number;
  /** Default: 1. A longer table with the same seed begins with the rows of a shorter one. */
  seed?: number;
  /**
   * `hdinsight` (the default): the 27 columns of the HDInsight walkthroughs, for December 2013.
   * `open-datasets`: the 21 columns of Azure Open Datasets' yellow taxis, for May 2018.
   */
  layout?: 'hdinsight' | 'open-datasets';
}

export type TripRecord = Record<string, string | number>;

interface Trip {
  cab: number;
  vendor: string;
  rateCode: number;
  forwarded: boolean;
  pickup: Date;
  seconds: number;
  passengers: number;
  miles: number;
  directMiles: number;
  from: Place;
  to: Place;
  payment: string;
  fare: number;
  surcharge: number;
  tolls: number;
  tip: number;
}

type Place = [longitude: number, latitude: number];

const HOUR_WEIGHTS = [
  40, 29, 21, 16, 11, 10, 21, 36, 45, 47, 45, 47, 49, 49, 50, 48, 40, 49, 60, 63, 59, 58, 56, 50,
];
const MILES_PER_HOUR = [
  15, 16, 17, 18, 21, 23, 19, 13, 10, 10, 10, 10, 10, 10, 10, 10, 11, 10, 10, 11, 13, 14, 14, 15,
];
const PASSENGER_WEIGHTS = [0.4, 70, 14, 4, 2, 6, 4, 0, 0.05, 0.05];
const RATE_CODE_WEIGHTS = [0, 97, 2, 0.3, 0.2, 0.4, 0.1];
const PAYMENT_WEIGHTS = { CRD: 53, CSH: 46, NOC: 0.5, DIS: 0.2, UNK: 0.3 };
const TIP_PERCENT_WEIGHTS = { 0: 3, 10: 9, 15: 14, 20: 55, 25: 13, 30: 6 };
const JFK_RATE_CODE = 2;
const JFK_FLAT_FARE = 52;
const MTA_TAX = 0.5;
const MILES_PER_DEGREE: Place = [52.3, 69];
const CAB_COUNT = 13_000;

const round = (value: number, digits: number): number => Number(value.toFixed(digits));
const isWeekend = (date: Date): boolean => date.getUTCDay() % 6 === 0;
const timestamp = (date: Date): string => date.toISOString().slice(0, 19).replace('T', ' ');
const dropoffOf = (trip: Trip): Date => new Date(trip.pickup.getTime() + 1000 * trip.seconds);
const totalOf = (trip: Trip): number =>
  round(trip.fare + trip.surcharge + MTA_TAX + trip.tolls + trip.tip, 2);

/** The meter: $2.50, then 50 cents for each fifth of a mile and each minute in slow traffic. */
function meteredFare(miles: number, seconds: number): number {
  const slowMinutes = Math.max(0, seconds / 60 - 3 * miles) * 0.7;
  return 2.5 + 0.5 * Math.floor(5 * miles + slowMinutes);
}

function surchargeAt(pickup: Date): number {
  const hour = pickup.getUTCHours();
  if (hour >= 20 || hour < 6) return 0.5;
  return hour >= 16 && !isWeekend(pickup) ? 1 : 0;
}

/** Most riders press a percentage button; some type whole dollars. */
function cardTip(draws: Draws, charge: number): number {
  if (draws.chance(0.25)) return Math.max(1, Math.round(draws.logNormal(0.13 * charge, 0.35)));
  return round((charge * Number(draws.choice(TIP_PERCENT_WEIGHTS))) / 100, 2);
}

function drawRoute(draws: Draws, miles: number): Pick<Trip, 'from' | 'to' | 'directMiles'> {
  const directMiles = miles * (0.65 + 0.3 * draws.uniform());
  const heading = 2 * Math.PI * draws.uniform();
  const from: Place = [round(draws.normal(-73.98, 0.017), 6), round(draws.normal(40.752, 0.022), 6)];
  const to: Place = [
    round(from[0] + (directMiles * Math.cos(heading)) / MILES_PER_DEGREE[0], 6),
    round(from[1] + (directMiles * Math.sin(heading)) / MILES_PER_DEGREE[1], 6),
  ];
  return { from, to, directMiles: round(directMiles, 2) };
}

function drawTrip(draws: Draws, monthStart: number): Trip {
  const hour = draws.index(HOUR_WEIGHTS);
  const pickup = new Date(
    monthStart + draws.integer(31) * DAY_MILLISECONDS + (3600 * hour + draws.integer(3600)) * 1000,
  );
  const rateCode = draws.index(RATE_CODE_WEIGHTS);
  const toAirport = rateCode === JFK_RATE_CODE;
  const miles = round(toAirport ? draws.normal(18, 1.5) : draws.logNormal(1.8, 0.8), 2);
  const speed = MILES_PER_HOUR[hour] * (isWeekend(pickup) ? 1.15 : 1) * (0.8 + miles / 12);
  const seconds = Math.round(40 + (3600 * miles) / draws.logNormal(speed, 0.25));
  const fare = toAirport ? JFK_FLAT_FARE : meteredFare(miles, seconds);
  const surcharge = toAirport ? 0 : surchargeAt(pickup);
  const tolls = miles > 7 && draws.chance(0.55) ? 5.33 : 0;
  const payment = draws.choice({ ...PAYMENT_WEIGHTS, CRD: PAYMENT_WEIGHTS.CRD * (0.75 + fare / 50) });
  const meterFault = draws.index([99, 0.6, 0.4]);
  return {
    cab: draws.integer(CAB_COUNT),
    vendor: draws.choice({ CMT: 1, VTS: 1 }),
    rateCode,
    forwarded: draws.chance(0.02),
    pickup,
    seconds: meterFault === 1 ? draws.integer(20) : seconds,
    passengers: draws.index(PASSENGER_WEIGHTS),
    miles: meterFault === 2 ? 0 : miles,
    ...drawRoute(draws, miles),
    payment,
    fare,
    surcharge,
    tolls,
    // As in the real records, only tips paid by card are known.
    tip: payment === 'CRD' ? cardTip(draws, fare + surcharge + tolls) : 0,
  };
}

/** 32 hexadecimal digits, like the hashed licence numbers of the real records. */
function anonymousId(kind: number, cab: number): string {
  const words = [0, 1, 2, 3].map((word) => mix(mix(kind, cab), word).toString(16).padStart(8, '0'));
  return words.join('').toUpperCase();
}

function hdinsightRecord(trip: Trip): TripRecord {
  const dayOfYear = Math.floor((trip.pickup.getTime() - Date.UTC(2013, 0, 1)) / DAY_MILLISECONDS);
  return {
    medallion: anonymousId(1, trip.cab),
    hack_license: anonymousId(2, trip.cab),
    vendor_id: trip.vendor,
    rate_code: trip.rateCode,
    store_and_fwd_flag: trip.forwarded ? 'Y' : 'N',
    pickup_datetime: timestamp(trip.pickup),
    dropoff_datetime: timestamp(dropoffOf(trip)),
    pickup_hour: trip.pickup.getUTCHours(),
    pickup_week: 1 + Math.floor((dayOfYear + 1) / 7),
    weekday: trip.pickup.getUTCDay(),
    passenger_count: trip.passengers,
    trip_time_in_secs: trip.seconds,
    trip_distance: trip.miles,
    pickup_longitude: trip.from[0],
    pickup_latitude: trip.from[1],
    dropoff_longitude: trip.to[0],
    dropoff_latitude: trip.to[1],
    direct_distance: trip.directMiles,
    payment_type: trip.payment,
    fare_amount: trip.fare,
    surcharge: trip.surcharge,
    mta_tax: MTA_TAX,
    tip_amount: trip.tip,
    tolls_amount: trip.tolls,
    total_amount: totalOf(trip),
    tipped: Number(trip.tip > 0),
    tip_class: [0, 5, 10, 20].filter((edge) => trip.tip > edge).length,
  };
}

/** One of 263 taxi zones, by a grid over the map. */
function zoneOf([longitude, latitude]: Place): number {
  return 1 + (mix(Math.round(longitude * 80), Math.round(latitude * 80)) % 263);
}

function openDatasetsRecord(trip: Trip): TripRecord {
  const improvementSurcharge = 0.3;
  return {
    vendorID: trip.vendor === 'CMT' ? 1 : 2,
    tpepPickupDateTime: timestamp(trip.pickup),
    tpepDropoffDateTime: timestamp(dropoffOf(trip)),
    passengerCount: trip.passengers,
    tripDistance: trip.miles,
    puLocationId: zoneOf(trip.from),
    doLocationId: zoneOf(trip.to),
    startLon: trip.from[0],
    startLat: trip.from[1],
    endLon: trip.to[0],
    endLat: trip.to[1],
    rateCodeId: trip.rateCode,
    storeAndFwdFlag: trip.forwarded ? 'Y' : 'N',
    paymentType: 1 + Object.keys(PAYMENT_WEIGHTS).indexOf(trip.payment),
    fareAmount: trip.fare,
    extra: trip.surcharge,
    mtaTax: MTA_TAX,
    improvementSurcharge,
    tipAmount: trip.tip,
    tollsAmount: trip.tolls,
    totalAmount: round(totalOf(trip) + improvementSurcharge, 2),
  };
}

const LAYOUTS = {
  hdinsight: { monthStart: Date.UTC(2013, 11, 1), delimiter: '\t', toRecord: hdinsightRecord },
  'open-datasets': { monthStart: Date.UTC(2018, 4, 1), delimiter: ',', toRecord: openDatasetsRecord },
};

/**
 * Synthetic New York taxi trips. Cash tips are unrecorded, and about 2.5% of the rows have faults that the
 * walkthroughs filter out: no passengers, no distance, a few seconds' duration, or no payment.
 */
export function syntheticTrips({ rows, seed = 1, layout = 'hdinsight' }: TripOptions): TripRecord[] {
  const { monthStart, toRecord } = LAYOUTS[layout];
  return Array.from({ length: rows }, (_, row) => toRecord(drawTrip(new Draws(mix(seed, row)), monthStart)));
}

/** The same trips as a file with a header. Default delimiter: a tab for `hdinsight`, a comma for `open-datasets`. */
export function syntheticTripsText(options: TripOptions & { delimiter?: string }): string {
  const delimiter = options.delimiter ?? LAYOUTS[options.layout ?? 'hdinsight'].delimiter;
  const header = Object.keys(syntheticTrips({ ...options, rows: 1 })[0]);
  const lines = [header, ...syntheticTrips(options).map((trip) => Object.values(trip))];
  return lines.map((cells) => `${cells.join(delimiter)}\n`).join('');
}
