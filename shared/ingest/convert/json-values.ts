import { StringDecoder } from 'node:string_decoder';
import { UserError } from '../../errors.js';
import { checkLineLength } from '../limits.js';

/** The text of one row, and the line on which it starts. */
export interface JsonRow {
  line: number;
  text: string;
}

/** Takes text piece by piece, and returns the rows that each piece completes. */
export interface RowSplitter {
  push(text: string): JsonRow[];
  end(): JsonRow[];
}

export class LineSplitter implements RowSplitter {
  private rest = '';
  private line = 0;

  constructor(private readonly source: string) {}

  push(text: string): JsonRow[] {
    // A CR at the very end may be half of a CRLF.
    const lines = (this.rest + text).split(/\r\n|\n|\r(?!$)/);
    this.rest = lines.pop() ?? '';
    checkLineLength(this.rest.length, this.source);
    return lines.map((line) => ({ line: ++this.line, text: line })).filter((row) => row.text.trim() !== '');
  }

  end(): JsonRow[] {
    return this.push('\n');
  }
}

/** Finds the objects of an array, or objects that follow each other, however they are spread over lines. */
export class ObjectSplitter implements RowSplitter {
  private rest = '';
  private line = 1;
  private rowLine = 1;
  private depth = 0;
  private isInArray = false;
  private isInString = false;
  private isEscaped = false;

  constructor(private readonly source: string) {}

  push(text: string): JsonRow[] {
    const rows: JsonRow[] = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === '\n') this.line++;
      if (this.isInString) {
        this.isInString = this.isEscaped || character !== '"';
        this.isEscaped = !this.isEscaped && character === '\\';
      } else if (this.depth === 0) {
        this.betweenRows(character);
        start = at;
      } else if (character === '"') {
        this.isInString = true;
      } else if (character === '{') {
        this.depth++;
      } else if (character === '}' && --this.depth === 0) {
        rows.push({ line: this.rowLine, text: this.rest + text.slice(start, at + 1) });
        this.rest = '';
      }
    }
    if (this.depth > 0) this.rest += text.slice(start);
    checkLineLength(this.rest.length, this.source);
    return rows;
  }

  end(): JsonRow[] {
    if (this.depth === 0 && !this.isInArray) return [];
    throw new UserError(
      'bad-json',
      `${this.source} ends in the middle of its JSON, at line ${this.line}. Copy or export it again.`,
    );
  }

  private betweenRows(character: string): void {
    if (character === '{') [this.depth, this.rowLine] = [1, this.line];
    else if (character === (this.isInArray ? ']' : '[')) this.isInArray = !this.isInArray;
    else if (!/[\s,]/.test(character)) {
      throw new UserError(
        'bad-json',
        `${this.source} has ${JSON.stringify(character)} on line ${this.line}, where a row should start. Give an array of objects, or one object a line.`,
      );
    }
  }
}

export async function* splitRows(
  chunks: AsyncIterable<Buffer>,
  splitter: RowSplitter,
): AsyncGenerator<JsonRow[]> {
  const decoder = new StringDecoder('utf8');
  for await (const chunk of chunks) yield splitter.push(decoder.write(chunk));
  yield splitter.end();
}

/** Strings, and the tokens that JSON.parse rounds (long integers) or refuses (Python's NaN, a trailing comma). */
const LOOSE_TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity|,(?=\s*[}\]])/g;

function repair(token: string): string {
  if (token.startsWith('"')) return token;
  if (/^-?\d{16,}$/.test(token)) return `"${token}"`;
  return token === ',' ? '' : /\d/.test(token) ? token : 'null';
}

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Null when the text is no JSON object. */
export function parseRow(text: string): Record<string, unknown> | null {
  const value =
    (/:\s*-?\d{16}/.test(text) ? undefined : tryParse(text)) ?? tryParse(text.replace(LOOSE_TOKENS, repair));
  return typeof value === 'object' && !Array.isArray(value)
    ? (value as Record<string, unknown> | null)
    : null;
}
