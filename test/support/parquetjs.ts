import parquet from 'parquetjs-lite';

/** Reads a file with an old, independent Parquet reader. It leaves missing values out of its rows. */
export async function readWithParquetJs(file: string) {
  const reader = await parquet.ParquetReader.openFile(file);
  const cursor = reader.getCursor();
  const rows: Record<string, unknown>[] = [];
  for (let row = await cursor.next(); row; row = await cursor.next()) rows.push(row);
  await reader.close();
  return rows;
}
