import { DAY_MILLISECONDS } from '../../units.js';
import { roundStep } from '../distribution.js';
import { clip, formatFixed, formatNumber } from '../format.js';

export interface Axis {
  label: string;
  domain: [number, number];
  /** Where a value lies along the axis, from 0 to 1. */
  position(value: number): number;
  ticks: { value: number; text: string }[];
}

/** The characters, gaps included, that fit along the narrowest chart. */
const AXIS_CHARACTERS = 40;
/** An axis goes on to the next round number only if that adds at most this share to its length. */
const MAX_SLACK = 0.17;
/** Beyond this, and below its inverse, the arithmetic of an axis would overflow. */
const HUGE = 1e300;

function extent(values: Iterable<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (!(Math.abs(value) < HUGE)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high || Math.max(-low, high) < 1 / HUGE) return [0, 1];
  if (high - low > Math.abs(high) * 1e-12) return [low, high];
  return [low - Math.abs(low) / 10, high + Math.abs(high) / 10];
}

function scaled(label: string, [low, high]: [number, number], ticks: Axis['ticks']): Axis {
  return { label, domain: [low, high], position: (value) => (value - low) / (high - low), ticks };
}

function tickText(value: number, step: number, largest: number): string {
  if (value === 0) return '0';
  if (largest >= 1e12 || largest < 1e-4) {
    const digits = Math.ceil(Math.log10(largest / step)) + 1;
    return value
      .toExponential(digits)
      .replace(/\.?0*e\+?/, 'e')
      .replaceAll('-', '−');
  }
  const [unit, suffix] =
    largest >= 1e9 ? [1e9, 'B'] : largest >= 1e6 ? [1e6, 'M'] : largest >= 1e4 ? [1e3, 'k'] : [1, ''];
  const text = formatFixed(value / unit, Math.max(0, -Math.floor(Math.log10(step / unit) + 1e-9)));
  // Four whole digits are often a year.
  return text.replace(/^(\d),(\d{3})$/, '$1$2') + suffix;
}

function multiplesIn([low, high]: [number, number], step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

interface TickOptions {
  /** Put ticks on whole numbers only. */
  whole?: boolean;
  percent?: boolean;
}

/** @param ends Chooses each end of the axis, given the last value and the next round number beyond it. */
function numberAxis(
  label: string,
  values: Iterable<number>,
  options: TickOptions,
  ends: (last: number, round: number, range: number) => number,
): Axis {
  const [low, high] = extent(values);
  const step = Math.max(options.whole ? 1 : 0, roundStep((high - low) / 5));
  const domain: [number, number] = [
    ends(low, Math.floor(low / step + 1e-9) * step, high - low),
    ends(high, Math.ceil(high / step - 1e-9) * step, high - low),
  ];
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const ticks = multiplesIn(domain, step).map((value) => ({
    value,
    text: options.percent ? `${tickText(100 * value, 100 * step, 100)}%` : tickText(value, step, largest),
  }));
  return scaled(label, domain, ticks);
}

/** Runs upwards, between round numbers, so that grid lines frame the marks. */
export function heightAxis(label: string, values: Iterable<number>, options: TickOptions = {}): Axis {
  return numberAxis(label, values, options, (_, round) => round);
}

export interface AxisOptions extends TickOptions {
  /** End exactly at the values. */
  tight?: boolean;
  /** For an axis that shares its chart's width with labels. */
  short?: boolean;
}

/** Runs across, where room is short: it wastes little, and drops every second label where they would touch. */
export function linearAxis(label: string, values: Iterable<number>, options: AxisOptions = {}): Axis {
  const axis = numberAxis(label, values, options, (last, round, range) => {
    if (options.tight) return last;
    return Math.abs(round - last) <= MAX_SLACK * range
      ? round
      : last + 0.02 * range * Math.sign(round - last);
  });
  const { ticks } = axis;
  const needed = ticks.length * (2 + Math.max(...ticks.map(({ text }) => text.length)));
  const crowded = ticks.length > 2 && needed > (options.short ? AXIS_CHARACTERS / 2 : AXIS_CHARACTERS);
  return crowded ? { ...axis, ticks: ticks.filter((_, i) => i % 2 === 0) } : axis;
}

export function unitAxis(label: string): Axis {
  return linearAxis(label, [0, 1]);
}

/** For positive values that span powers of ten. */
export function logAxis(label: string, values: number[]): Axis {
  const exponents = values.map(Math.log10);
  const powers = linearAxis(label, [Math.floor(Math.min(...exponents)), Math.ceil(Math.max(...exponents))], {
    whole: true,
  });
  return {
    label,
    domain: [10 ** powers.domain[0], 10 ** powers.domain[1]],
    position: (value) => powers.position(Math.log10(value)),
    ticks: powers.ticks.map(({ value }) => ({
      value: 10 ** value,
      text: formatNumber(Number(`1e${value}`)),
    })),
  };
}

/** The values 0, 1, 2... stand for the names. Of many names, only some are shown. */
export function namedAxis(label: string, names: string[]): Axis {
  const longest = Math.max(...names.map((name) => Math.min(name.length, 12)));
  const every = Math.ceil(names.length / Math.floor(AXIS_CHARACTERS / (longest + 2)));
  const ticks = names.map((name, value) => ({ value, text: clip(name, 12) }));
  return scaled(
    label,
    [-0.5, names.length - 0.5],
    ticks.filter(({ value }) => value % every === 0),
  );
}

const MINUTE = 60_000;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 10_080, 20_160].map((n) => n * MINUTE);
const TIME_GAPS = 4.5;

/** For milliseconds since 1970. Ticks fall on round hours, days, months or years. */
export function timeAxis(label: string, values: Iterable<number>): Axis {
  const [low, high] = extent(values);
  const spelled = (times: number[], from: number, to: number): Axis['ticks'] =>
    times.map((value) => ({ value, text: new Date(value).toISOString().slice(from, to) }));

  const step = CLOCK_STEPS.find((size) => (high - low) / size <= TIME_GAPS);
  if (step !== undefined) {
    const times = multiplesIn([low, high], step);
    const day = new Date(low).toISOString();
    if (step < DAY_MILLISECONDS)
      return scaled(`${label}, from ${day.slice(0, 10)}`, [low, high], spelled(times, 11, 16));
    const dates = times.map((value) => ({
      value,
      text: new Date(value).toUTCString().slice(5, 11).replace(/^0/, ''),
    }));
    return scaled(`${label}, from ${day.slice(0, 4)}`, [low, high], dates);
  }
  const monthOf = (time: number): number =>
    (new Date(time).getUTCFullYear() - 1970) * 12 + new Date(time).getUTCMonth();
  const months: [number, number] = [monthOf(low - 1) + 1, monthOf(high)];
  const gap = (months[1] - months[0] + 1) / TIME_GAPS;
  const monthStep = [1, 2, 3, 6].find((size) => size >= gap) ?? 12 * Math.max(1, roundStep(gap / 12));
  const times = multiplesIn(months, monthStep).map((month) => Date.UTC(1970, month));
  return scaled(label, [low, high], spelled(times, 0, monthStep < 12 ? 7 : 4));
}
