export { concatChunks as concatBatches, takeChunk as takeBatch } from './chunks.js';
