import type { DatePart } from './date-parts.js';
import { DAY_MILLISECONDS } from '../units.js';
import type { Graph, Value } from '../onnx/graph.js';

const HOUR_MILLISECONDS = 3_600_000;
/** From 1 March of the year 0 to 1 January 1970. */
const EPOCH_DAY = 719_468;
const DAYS_IN_400_YEARS = 146_097;
const DAYS_IN_4_YEARS = 1461;
/** From March on, month lengths repeat every five months. */
const DAYS_IN_5_MONTHS = 153;

/** A part of a time in milliseconds since 1970. It is all done in doubles, so that NaN stays NaN. */
export function datePart(graph: Graph, time: Value, part: DatePart): Value {
  const quotient = (value: Value, divisor: number): Value =>
    graph.op('Floor', [graph.op('Div', [value, divisor])]);
  const remainder = (value: Value, divisor: number): Value =>
    graph.op('Sub', [value, graph.op('Mul', [quotient(value, divisor), divisor])]);
  const plus = (value: Value, amount: number): Value => graph.op('Add', [value, amount]);

  if (part === 'epoch') return graph.op('Div', [time, DAY_MILLISECONDS]);
  if (part === 'hour') return remainder(quotient(time, HOUR_MILLISECONDS), 24);
  const days = quotient(time, DAY_MILLISECONDS);
  // 1 January 1970 was a Thursday.
  if (part === 'weekday') return plus(remainder(plus(days, 3), 7), 1);

  // Years start in March here, so a leap day is the last day of its year, of its four years and of its 400.
  const dayWithinQuarterOf = (day: Value, cycle: number): Value =>
    quotient(remainder(plus(graph.op('Mul', [day, 4]), 3), cycle), 4);
  const dayOfCentury = dayWithinQuarterOf(plus(days, EPOCH_DAY), DAYS_IN_400_YEARS);
  const dayOfYear = dayWithinQuarterOf(dayOfCentury, DAYS_IN_4_YEARS);
  const fifthsOfDays = plus(graph.op('Mul', [dayOfYear, 5]), 2);
  if (part === 'day') return plus(quotient(remainder(fifthsOfDays, DAYS_IN_5_MONTHS), 5), 1);
  return plus(remainder(plus(quotient(fifthsOfDays, DAYS_IN_5_MONTHS), 2), 12), 1);
}
