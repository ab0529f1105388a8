// Cuts text into records and fields. A record ends at LF, CRLF or CR outside quotes.

const TAB: u8 = 9;
const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;

/** Set in a span's end when the field holds escaped quotes. */
export const ESCAPED: u32 = 1 << 31;
/** A record's entry: start, end, lines before it, fields. */
const RECORD_BYTES: usize = 16;
/** What `closingQuote` returns when the quote opens no quoted field, and when more text is needed to tell. */
const LITERAL: usize = 0;
const UNDECIDED: usize = 1;

let delimiter: usize = 0;
let delimiterLength: usize = 0;
let delimiterByte: u8 = 0;
let escapeByte: u8 = QUOTE;
let keepsEmpty = false;
let maxQuotedLength: usize = 0;
let header: usize = 0;
let headerLength: usize = 0;

let position: usize = 0;
let end: usize = 0;
let isFinal = false;
let lines: i32 = 0;
let longest: usize = 0;
let sawEscape = false;

export function configure(
  delimiterText: usize,
  delimiterBytes: usize,
  backslashEscapes: bool,
  keepsEmptyRows: bool,
  maxQuoted: usize,
  headerText: usize,
  headerBytes: usize,
): void {
  delimiter = delimiterText;
  delimiterLength = delimiterBytes;
  delimiterByte = load<u8>(delimiterText);
  escapeByte = backslashEscapes ? BACKSLASH : QUOTE;
  keepsEmpty = keepsEmptyRows;
  maxQuotedLength = maxQuoted;
  header = headerText;
  headerLength = headerBytes;
}

/** The text needs 32 spare bytes after it. Unless it is final, a record that reaches its end is left unread. */
export function startText(text: usize, length: usize, final: bool): void {
  position = text;
  end = text + length;
  isFinal = final;
  lines = 0;
  longest = 0;
  memory.fill(end, LF, 32);
}

export function textPosition(): usize {
  return position;
}

export function linesPassed(): i32 {
  return lines;
}

export function longestRecord(): usize {
  return longest;
}

function isPadding(byte: u8): bool {
  return byte == SPACE || (byte == TAB && delimiterByte != TAB);
}

function endsField(at: usize): bool {
  const byte = load<u8>(at);
  if (byte != delimiterByte) return byte == LF || byte == CR;
  return delimiterLength == 1 || memory.compare(at, delimiter, delimiterLength) == 0;
}

/** The line feeds after the text stop the search. */
function fieldEnd(from: usize): usize {
  let at = from;
  while (true) {
    const block = v128.load(at);
    const lineEnds = v128.or(i8x16.eq(block, i8x16.splat(LF)), i8x16.eq(block, i8x16.splat(CR)));
    const found = i8x16.bitmask(v128.or(lineEnds, i8x16.eq(block, i8x16.splat(delimiterByte))));
    if (found == 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    if (delimiterLength == 1 || endsField(at)) return at;
    at++;
  }
}

function afterPadding(from: usize): usize {
  let at = from;
  while (load<u8>(at) != delimiterByte && isPadding(load<u8>(at))) at++;
  return at;
}

/** A quote opens a quoted field only if its partner ends the field, so a stray one cannot swallow the next rows. */
function closingQuote(opening: usize): usize {
  const limit = min(end, opening + maxQuotedLength);
  let at = opening + 1;
  sawEscape = false;
  while (at < limit) {
    const block = v128.load(at);
    const found = i8x16.bitmask(
      v128.or(i8x16.eq(block, i8x16.splat(QUOTE)), i8x16.eq(block, i8x16.splat(escapeByte))),
    );
    if (found == 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    if (at >= limit) break;
    if (load<u8>(at) == BACKSLASH || load<u8>(at + 1) == QUOTE) {
      sawEscape = true;
      at += 2;
      continue;
    }
    return endsField(afterPadding(at + 1)) ? at : LITERAL;
  }
  return isFinal || limit < end ? LITERAL : UNDECIDED;
}

function lineBreaksIn(from: usize, to: usize): i32 {
  let count = 0;
  for (let at = from; at < to; at++) {
    const byte = load<u8>(at);
    if (byte <= CR && (byte == LF || (byte == CR && load<u8>(at + 1) != LF))) count++;
  }
  return count;
}

/** Files joined end to end repeat the header, each perhaps after a byte-order mark. */
function isHeader(from: usize, to: usize): bool {
  const start = (load<u32>(from) & 0xffffff) == 0xbfbbef ? from + 3 : from;
  return headerLength > 0 && to - start == headerLength && memory.compare(start, header, headerLength) == 0;
}

/**
 * Reads up to `capacity` records, passing over blank ones and repeats of the header, and returns their number.
 * `spans` is capacity x width x (start, end), row-major, trimmed and without quotes. Empty fields past `width` are
 * not counted.
 */
export function readRecords(records: usize, spans: usize, width: i32, capacity: i32): i32 {
  let count = 0;
  while (count < capacity && position < end) {
    const row = spans + <usize>(count * width) * 8;
    let at = position;
    let fields = 0;
    let filled = 0;
    let breaks = 0;
    while (true) {
      while (isPadding(load<u8>(at))) at++;
      let start = at;
      let stop = load<u8>(at) == QUOTE ? closingQuote(at) : LITERAL;
      let flag: u32 = 0;
      if (stop == UNDECIDED) return count;
      if (stop == LITERAL) {
        at = stop = inline.always(fieldEnd(at));
      } else {
        at = afterPadding(stop + 1);
        breaks += lineBreaksIn(start, stop);
        if (sawEscape) flag = ESCAPED;
        // In a table of one column, "" is the only way to write a missing value.
        if (width == 1 && fields == 0) filled = 1;
        start++;
        while (start < stop && isPadding(load<u8>(start))) start++;
      }
      while (stop > start && isPadding(load<u8>(stop - 1))) stop--;
      if (fields < width) {
        store<u32>(row + <usize>fields * 8, start);
        store<u32>(row + <usize>fields * 8, (<u32>stop) | flag, 4);
      }
      fields++;
      if (stop > start) filled = fields;
      if (load<u8>(at) != delimiterByte) break;
      at += delimiterLength;
    }

    const isCarriageReturn = load<u8>(at) == CR;
    if (!isFinal && at + <usize>isCarriageReturn >= end) return count;
    if ((filled > 0 || (keepsEmpty && fields >= width)) && !isHeader(position, at)) {
      if (fields < width) memory.fill(row + <usize>fields * 8, 0, <usize>(width - fields) * 8);
      const record = records + <usize>count * RECORD_BYTES;
      store<u32>(record, position);
      store<u32>(record, at, 4);
      store<i32>(record, lines, 8);
      store<i32>(record, max(filled, min(fields, width)), 12);
      count++;
    }
    longest = max(longest, at - position);
    lines += breaks + 1;
    position = min(end, at + (isCarriageReturn && load<u8>(at + 1) == LF ? 2 : 1));
  }
  return count;
}
