export type DecimalMark = '.' | ',';

const SCIENTIFIC = String.raw`(?:[eE][+-]?\d+)?`;

/** Groups of three, or the Indian 12,34,567. Spaces and apostrophes group under either decimal mark. */
function unsignedNumber(decimal: string, group: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?:[${group} '’]\d{3})+|[1-9]\d?(?:[${group}]\d\d)+[${group}]\d{3}`;
  return new RegExp(String.raw`^(?:(?:\d+|${grouped})(?:[${decimal}]\d*)?|[${decimal}]\d+)${SCIENTIFIC}$`);
}

const UNSIGNED = { '.': unsignedNumber('.', ','), ',': unsignedNumber(',', '.') };
const CURRENCY = String.raw`(?:US|R|C|A|NZ|HK)?\p{Sc}|USD|EUR|GBP|CHF|kr\.?|zł|Kč`;
/** sign, currency, sign, digits, currency or percent, sign */
const DECORATED = new RegExp(
  String.raw`^([+-]?) ?(?:(?:${CURRENCY})(?<![A-Z]) ?|(?:${CURRENCY}) )?([+-]?)([\d.,](?:[\d.,'’ eE+-]*[\d.])?) ?(?:${CURRENCY}|%)?(-?)$`,
  'u',
);
export const MAX_NUMBER_LENGTH = 400;

/** The digits and separators of a number, without its sign, currency or percent sign. */
export function undecorate(text: string): { digits: string; isNegative: boolean } | null {
  if (text.length > MAX_NUMBER_LENGTH) return null;
  let plain = /[^ -~]/.test(text) ? plainCharacters(text) : text;
  const isBracketed = plain.startsWith('(') && plain.endsWith(')');
  if (isBracketed) plain = plain.slice(1, -1);
  const match = DECORATED.exec(plain);
  if (!match) return null;
  const signs = match[1] + match[2] + match[4] + (isBracketed ? '-' : '');
  return signs.length > 1 ? null : { digits: match[3], isNegative: signs === '-' };
}

export function hasPercentSign(text: string): boolean {
  return /[%\uff05]/.test(text);
}

function plainCharacters(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replace(/\s/g, ' ')
    .replace(/[\u2212\u2013]/g, '-');
}

/** NaN unless the digits are a finite number under this decimal mark. */
export function magnitudeOf(digits: string, decimal: DecimalMark): number {
  if (!UNSIGNED[decimal].test(digits)) return NaN;
  const plain =
    decimal === '.' ? digits.replace(/[, '’]/g, '') : digits.replace(/[. '’]/g, '').replace(',', '.');
  const value = Number(plain);
  return Number.isFinite(value) ? value : NaN;
}

/** Reads `1234.5`, `$1,234.50`, `(12)`, `1 234,5 €` and the like. `12%` is 12. NaN when it is no number. */
export function parseNumber(text: string, decimal: DecimalMark): number {
  const parts = undecorate(text);
  if (!parts) return NaN;
  const magnitude = magnitudeOf(parts.digits, decimal);
  return parts.isNegative ? 0 - magnitude : magnitude;
}
