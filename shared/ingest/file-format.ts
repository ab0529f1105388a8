import { UserError } from '../errors.js';

export type Container = 'parquet' | 'gzip' | 'zip' | 'text';

const REFUSED: [signature: RegExp, what: string, remedy: string][] = [
  [
    /^\xd0\xcf.\xe0\xa1\xb1/,
    'an old or password-protected Excel or Word file',
    'Save it as .xlsx without a password, or as CSV',
  ],
  [
    /^(\x28\xb5\x2f\xfd|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!)/,
    'compressed with something other than gzip',
    'Decompress it first',
  ],
  [/^.{257}ustar/s, 'a tar archive', 'Unpack it first'],
  [/^\{\\rtf/, 'a Word document', 'Export the table as CSV'],
  [/^%PDF-/, 'a PDF document', 'Export the table as CSV'],
  [
    /^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*)/s,
    'an image',
    'Give a CSV, Parquet, JSON or .xlsx file',
  ],
  [/^(ARROW1|SQLite format 3|.{8}DUCK\W)/s, 'a database or Arrow file', 'Export the table as Parquet or CSV'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer', 'Run git lfs pull to get the data'],
];

export function notATable(
  source: string,
  what: string,
  remedy = 'Give a CSV, Parquet, JSON or .xlsx file',
): UserError {
  return new UserError('not-a-table', `${source} is ${what}, not a table that can be read. ${remedy}.`);
}

/** What a file is, by its first bytes. Its name counts only for a Parquet file that has lost them. */
export function containerOf(head: Buffer, source: string): Container {
  const start = head.toString('latin1', 0, 512);
  const refused = REFUSED.find(([signature]) => signature.test(start));
  if (refused) throw notATable(source, refused[1], refused[2]);
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  if (head.toString('hex', 0, 4) === '504b0304') return 'zip';
  const isParquet = /^PAR[1E]/.test(start) && head.subarray(4, 12).some((byte) => byte < 9 || byte === 0x15);
  return isParquet || /\.parquet$/i.test(source) ? 'parquet' : 'text';
}

/** What decoded text is, by its first characters. */
export function textFormatOf(head: Buffer, source: string): 'json' | 'delimited' {
  const sample = head.subarray(0, 4096);
  const controls = sample.filter(
    (byte) => byte < 32 && !(byte >= 9 && byte <= 13) && byte !== 1 && byte !== 31,
  ).length;
  if (controls > sample.length / 40 && controls > 2) throw notATable(source, 'binary data');
  const start = sample.toString();
  if (/^\s*<(\?xml|!doctype|html|head|body|table)/i.test(start)) {
    throw notATable(
      source,
      'a web page or XML',
      'If it was downloaded, check that the link led to the raw file',
    );
  }
  const isJson = /^\s*(\{\s*["}]|\[\s*[{\]])/.test(start) || /\.(nd)?jsonl?(\.gz)?$/i.test(source);
  return isJson ? 'json' : 'delimited';
}
