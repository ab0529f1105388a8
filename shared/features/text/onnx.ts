import { doubles, type Value } from '../../onnx/graph.js';
import type { OnnxColumns } from '../onnx-columns.js';
import { wordsInPair, type Vocabulary } from './vocabulary.js';
import { MAX_WORDS } from './words.js';

/** Shape: rows x terms. ONNX has no tokenizer, so the graph takes the column's words as an input of their own. */
export function tfIdfInOnnx(
  columns: OnnxColumns,
  column: string,
  vocabulary: Vocabulary,
  idf: Float32Array,
): Value {
  const { graph } = columns;
  const { words, pairs } = vocabulary;
  const input = columns.addInput(column, 'words', {
    type: 'string',
    width: MAX_WORDS,
    doc: `the words of ${column}, in lower case and in order, filled up with ""`,
  });
  const counted = graph.op('TfIdfVectorizer', [input], {
    mode: { string: 'TF' },
    min_gram_length: { int: 1 },
    max_gram_length: { int: pairs.length > 0 ? 2 : 1 },
    max_skip_count: { int: 0 },
    pool_strings: { strings: [...words, ...[...pairs].flatMap(wordsInPair).map((word) => words[word])] },
    ngram_counts: { ints: pairs.length > 0 ? [0, words.length] : [0] },
    ngram_indexes: { ints: [...idf.keys()] },
  });
  const counts = graph.cast(counted, 'double');
  const damped = graph.finiteOr(graph.op('Add', [graph.op('Log', [counts]), 1]), 0);
  const weighted = graph.op('Mul', [damped, graph.constant(doubles([...idf]))]);
  const length = graph.op('Sqrt', [graph.op('ReduceSumSquare', [weighted], { axes: { ints: [1] } })]);
  return graph.finiteOr(graph.op('Div', [weighted, length]), 0);
}
