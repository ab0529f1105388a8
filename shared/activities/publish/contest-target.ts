import { targetMoves, type NewRows } from '../../evaluation/target-drift.js';
import { fileName, listSome } from '../../ingest/names.js';
import { outputCount } from '../../learners/types.js';
import { takeChunk } from '../../metrics/chunks.js';
import { problemOf } from '../../model/model-file.js';
import type { Contest } from '../../registry/challenge.js';
import { concatCells, rowsMarked } from '../../table/select-rows.js';
import type { ContestRows, Rivals } from './contest-rows.js';

/** How the target has moved in the rows that are new since the champion: file by file, or else in all of them. */
export function movesOfTarget({ champion, remembered }: Rivals, parts: ContestRows[]): Contest['moves'] {
  const outputs = outputCount(problemOf(champion));
  const movesIn = (files: string[]): NonNullable<Contest['moves']> => {
    const chosen = parts.filter(({ file }) => files.includes(file));
    const rows: NewRows = {
      outputs,
      label: concatCells(chosen.map(({ newLabels }) => newLabels)),
      prediction: concatCells(
        chosen.map((part) => takeChunk(part.champion, rowsMarked(part.isNew), outputs).prediction),
      ),
    };
    const where = `new rows of ${listSome(files.map(fileName))}`;
    return targetMoves(champion.label, remembered?.target, rows).map(({ kind, now, before }) => ({
      kind,
      finding: `"${champion.label.column}" ${now} the ${where}, against ${before} before`,
    }));
  };

  const files = [...new Set(parts.filter(({ newLabels }) => newLabels.length > 0).map(({ file }) => file))];
  const byFile = files.flatMap((file) => movesIn([file]));
  return byFile.length > 0 || files.length < 2 ? byFile : movesIn(files);
}
