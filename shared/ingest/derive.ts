import { findColumn, type Frame } from '../table/frame.js';
import type { ReadOptions } from './read-options.js';
import type { NamedSql } from './types.js';

/** The frame with the derived columns added. One that has the name of a raw column takes its place. */
export async function deriveColumns(frame: Frame, derive: NamedSql[], read: ReadOptions): Promise<Frame> {
  if (derive.length === 0) return frame;
  const { compileProgram } = await import('./sql/program.js');
  const { runProgram } = await import('./sql/evaluate.js');
  const added = derive.filter(({ name }) => !findColumn(frame.columns, name));
  const columns = [...frame.columns, ...added].map(({ name }) => name);
  const program = await compileProgram(frame.columns, { derive, columns }, read);
  return (await runProgram(program, frame, read, (row) => `row ${row + 1}`)).frame;
}
