/** A zip file without compression. The checksums are left at 0, which the reader does not look at. */
export function zipOf(files: Record<string, string>) {
  const field = (bytes: number, value: number) => Buffer.from(Uint32Array.of(value).buffer, 0, bytes);
  const [entries, directory]: Buffer[][] = [[], []];
  for (const [path, text] of Object.entries(files)) {
    const [name, content] = [Buffer.from(path), Buffer.from(text)];
    const sizes = [
      Buffer.alloc(14),
      field(4, content.length),
      field(4, content.length),
      field(4, name.length),
    ];
    const offset = field(4, Buffer.concat(entries).length);
    directory.push(Buffer.from('PK\x01\x02\0\0'), ...sizes, Buffer.alloc(10), offset, name);
    entries.push(Buffer.from('PK\x03\x04'), ...sizes, name, content);
  }
  const [body, listing] = [Buffer.concat(entries), Buffer.concat(directory)];
  const count = field(2, Object.keys(files).length);
  const end = [
    Buffer.from('PK\x05\x06\0\0\0\0'),
    count,
    count,
    field(4, listing.length),
    field(4, body.length),
    field(2, 0),
  ];
  return Buffer.concat([body, listing, ...end]);
}

/** A number that is shown with a percent sign. Style 1 is a built-in format, 2 a custom one, and 3 only a literal sign. */
export const styled = (value: number, style = 1) => ({ value, style });

export function workbookOf(
  rows: (string | number | null | ReturnType<typeof styled>)[][],
  merged: string[] = [],
) {
  const cell = (given) => {
    if (typeof given === 'string') return `<c t="inlineStr"><is><t>${given}</t></is></c>`;
    return given === null ? '<c/>' : `<c s="${given.style ?? 0}"><v>${given.value ?? given}</v></c>`;
  };
  const data = rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('');
  const ranges = merged.map((range) => `<mergeCell ref="${range}"/>`).join('');
  const formats =
    '<numFmt numFmtId="164" formatCode="0.0%;[Red]-0.0%"/><numFmt numFmtId="165" formatCode="0\\%"/>';
  const styles = [0, 9, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('');
  return zipOf({
    'xl/workbook.xml': '<workbook><sheet name="Data" r:id="1"/></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<all><to Id="1" Type="a/worksheet" Target="sheet.xml"/><to Id="2" Type="a/styles" Target="styles.xml"/></all>',
    'xl/styles.xml': `<styleSheet><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
    'xl/sheet.xml': `<worksheet><sheetData>${data}</sheetData><mergeCells>${ranges}</mergeCells></worksheet>`,
  });
}
