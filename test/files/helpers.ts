import { readCsv } from '../../src/domain/files/csv/read-csv.js';

export const SEEDED = { seed: 20240902, numRuns: 300 };

export const read = (source, config = {}, options = {}) =>
  readCsv(source, { path: 'file', config, ...options });

export async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function collect(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

/** The code, message and details of the error that `action` must throw. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    return { code: error.code, message: error.message, ...error.details };
  }
  throw new Error('Nothing was refused.');
}
