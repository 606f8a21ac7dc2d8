import { distinct, getOrAdd, isPresent } from '../../common/collections.js';
import { badInput, preview, type RecordgateError } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { type Keys, typeOfKey } from '../query/compile/lookups.js';
import { systemSubject } from '../query/parse/keys.js';
import { parseWhere } from '../query/parse/where.js';
import { ALWAYS, type Subject } from '../query/plan/filter.js';
import type { Selection } from '../query/plan/search.js';
import { read } from '../read/read.js';
import { refuseEmptyBlocks } from '../records/matches.js';
import { checkLabel, checkName } from '../values/names.js';
import type { Writer } from '../write/writer.js';

export interface JoinSide {
  readonly label: string;
  readonly key?: Maybe<string>;
  readonly where?: unknown;
}

export interface JoinSides {
  readonly source: JoinSide;
  readonly target: JoinSide;
  readonly manyToMany?: Maybe<boolean>;
}

export type Pair = [source: string, target: string];

interface Side extends Selection {
  /** Without one, every record has the same key. */
  readonly key: Subject | undefined;
}

/** Locks the records whose keys are equal, and gives their ids in pairs. */
export async function lockPairs(writer: Writer, input: JoinSides): Promise<Pair[]> {
  const source = parseSide(input, 'source', writer.project.limits);
  const target = parseSide(input, 'target', writer.project.limits);
  for (const side of [source, target]) await refuseEmptyBlocks(writer, side);
  await writer.lock((await findPairs(writer, source, target)).flat());
  // Joined again under the locks: a key may have changed while we waited.
  return (await findPairs(writer, source, target)).filter((pair) => pair.every((id) => writer.held(id)));
}

function parseSide(input: JoinSides, path: 'source' | 'target', limits: Limits): Side {
  const { label, key, where } = input[path];
  const labels = [checkLabel(label, `${path}.label`)];
  const filter = parseWhere(where, `${path}.where`, limits);
  if (isPresent(key)) return { labels, filter, key: parseKey(key, `${path}.key`) };
  if (isPresent(input.source.key) || isPresent(input.target.key) || !input.manyToMany)
    throw badInput(`${path}.key`, 'give a key on both sides, or on neither with manyToMany: true.');
  if (filter === ALWAYS)
    throw badInput(`${path}.where`, 'a join without keys relates every pair, so both sides need a where.');
  return { labels, filter, key: undefined };
}

/** As in a search, `=$id` is the user's own property `$id`. */
function parseKey(key: string, path: string): Subject {
  return systemSubject(key) ?? { kind: 'property', name: checkName(key.replace(/^=/, ''), path) };
}

/**
 * Reads each side's keys once, and joins them in memory. Without an index, Cypher would scan one label for
 * each record of the other.
 */
async function findPairs(writer: Writer, source: Side, target: Side): Promise<Pair[]> {
  const { limits } = writer.project;
  const targets = await readKeys(writer, target);
  const sources = await readKeys(writer, source);
  const targetsByKey = new Map<string, string[]>();
  for (const [id, keys] of targets) {
    for (const key of keys) getOrAdd(targetsByKey, key, () => []).push(id);
  }

  const pairs: Pair[] = [];
  for (const [id, keys] of sources) {
    for (const other of new Set([...keys].flatMap((key) => targetsByKey.get(key) ?? [])))
      pairs.push([id, other]);
    if (pairs.length > limits.importRecords) throw joinTooLarge(limits);
  }
  if (pairs.length === 0) refuseUnlikeTypes([source, sources], [target, targets]);
  return pairs;
}

/** The text "7" never equals the number 7, and a join that cannot match is a mistake rather than empty. */
function refuseUnlikeTypes(...sides: [[Side, Keys], [Side, Keys]]): void {
  const [ofSource = [], ofTarget = []] = sides.map(([, keys]) =>
    distinct(keys.flatMap(([, values]) => [...values].map(typeOfKey))),
  );
  if (ofSource.length === 0 || ofTarget.length === 0 || ofSource.some((type) => ofTarget.includes(type)))
    return;
  const [source, target] = sides.map(([{ labels, key }]) =>
    preview(`${labels[0]}.${key?.kind === 'property' ? key.name : `__${key?.kind}`}`),
  );
  const types = `${source} has the type ${ofSource.join(' or ')}, but ${target} has ${ofTarget.join(' or ')}`;
  throw badInput(
    'target.key',
    `${types}, so no keys can be equal. Give both one type, with columnTypes in an import or with a model.`,
  );
}

async function readKeys(writer: Writer, from: Side): Promise<Keys> {
  const { limits } = writer.project;
  const most = limits.importRecords + 1;
  const keys: Keys = from.key
    ? await read(writer, { kind: 'keys', from, key: from.key, most })
    : (await read(writer, { kind: 'ids', from, most })).map((id) => [id, new Set([''])]);
  if (keys.length === most) throw joinTooLarge(limits);
  return keys;
}

function joinTooLarge(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'importRecords', 'Join fewer at a time, with where.');
}
