// Bytes are handled as latin1 strings here, so that regular expressions can describe them.
import { analyse } from 'chardet';
import iconv from 'iconv-lite';

const MAX_GUESS_BYTES = 32_768;
/** Statistics need about this many bytes beyond ASCII. A table may have only a name or two. */
const MIN_BYTES_FOR_STATISTICS = 200;

/** The byte sequences of everyday characters. A tie goes to the earlier, whose range is the narrower. */
const EVERYDAY_CHARACTERS: [encoding: string, characters: RegExp][] = [
  ['windows-1251', /(?<![\x80-\xff])[\xa8\xc0-\xdf]?[\xb8\xe0-\xff]+(?![\x80-\xff])/g],
  ['cp949', /[\xb0-\xc8][\xa1-\xfe]/g],
  ['gbk', /[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/g],
  ['shift_jis', /[\x81-\x83\x88-\x98][\x40-\xfc]/g],
  ['big5', /[\xa4-\xc6][\x40-\x7e\xa1-\xfe]/g],
];

function highBytesIn(text: string, pattern = /[^]+/g): number {
  return (text.match(pattern) ?? []).join('').replace(/[^\x80-\xff]/g, '').length;
}

function decodesCleanly(text: string, encoding: string): boolean {
  // The sample may end in the middle of a character.
  return (
    iconv.encodingExists(encoding) &&
    !iconv.decode(Buffer.from(text, 'latin1'), encoding).slice(0, -1).includes('\ufffd')
  );
}

function latinCodePage(text: string): string {
  // These bytes are Polish and Czech letters in windows-1250, and rare signs or nothing in windows-1252.
  const central = text.match(/[\x8d\x8f\x9d\x9f]|[a-z][\xa5\xb3\xb9\xbf][a-z]/g)?.length ?? 0;
  return central > highBytesIn(text) / 20 ? 'windows-1250' : 'windows-1252';
}

function byStatistics(text: string): string | undefined {
  const names = analyse(Buffer.from(text, 'latin1')).map(({ name }) => name.toLowerCase());
  return names.find(
    (name) =>
      !/^(utf|iso-2022|ascii|iso-8859-[129]$|windows-125[024]$)/.test(name) && decodesCleanly(text, name),
  );
}

function byEverydayCharacters(text: string): string | undefined {
  const fits = EVERYDAY_CHARACTERS.filter(([encoding]) => decodesCleanly(text, encoding))
    .map(([encoding, characters]) => ({ encoding, share: highBytesIn(text, characters) / highBytesIn(text) }))
    .sort((a, b) => b.share - a.share);
  return fits[0]?.share > 0.7 ? fits[0].encoding : undefined;
}

/** @param trained The guess for a model's training files. Only a long text in another script overrules it. */
export function guessCodePage(sample: Buffer, trained?: string): string {
  // Digits and ASCII fields say nothing about the code page, and drown out the fields that do.
  const fields = sample
    .toString('latin1')
    .split(/[,;\t\r\n"]+/)
    .filter((field) => /[\x80-\xff]/.test(field));
  const text = [...new Set(fields)].join(' ').slice(0, MAX_GUESS_BYTES);
  // Latin letters with accents stand alone among plain ones; other scripts come in runs. Katakana alternates.
  const inRuns = highBytesIn(text, /[\x80-\xff]{3,}|(?:[\x81-\x83][\x40-\xfc]){2,}/g);
  const isLatin = inRuns < highBytesIn(text) / 2;
  const isShort = highBytesIn(text) < MIN_BYTES_FOR_STATISTICS;
  if (trained !== undefined && (isLatin || isShort) && decodesCleanly(text, trained)) return trained;
  if (isLatin) return latinCodePage(text);
  return (isShort ? byEverydayCharacters(text) : undefined) ?? byStatistics(text) ?? latinCodePage(text);
}
