import type { JsonObject } from '../../common/json.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import type { Relationship, StoredRecord } from '../../store/document.js';
import type { Definitions } from '../catalog/catalog.js';

/** Raise it when a gateway of today would misread a new dump. */
export const DUMP_FORMAT = 1;

/** A dump is a header, the records, the relationships and an end, in this order. */
export type DumpEntry =
  | ({ readonly kind: 'header'; readonly format: number } & Definitions)
  | ({ readonly kind: 'record' } & StoredRecord)
  | ({ readonly kind: 'relationship' } & Relationship)
  /** The end holds the number of entries before it, so that a restore notices a lost page. */
  | { readonly kind: 'end'; readonly entries: number };

export interface EncodedEntry {
  readonly json: DumpEntry | JsonObject;
  readonly bytes: number;
}

/**
 * JSON spells 1e20 as a long integer, which a request would bring back as text. An entry that holds
 * such a number therefore travels inside a string.
 */
export function encodeEntry(entry: DumpEntry): EncodedEntry {
  const text = JSON.stringify(entry);
  if (!/\d{16}/.test(text) || text === stringifyLosslessJson(entry))
    return { json: entry, bytes: Buffer.byteLength(text) };
  const json = { kind: 'quoted', entry: text };
  return { json, bytes: Buffer.byteLength(JSON.stringify(json)) };
}
