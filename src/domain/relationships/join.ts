import { distinct, getOrAdd, isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { cypher, integer } from '../../store/cypher.js';
import { type LinkEnds, linkKey, NO_PROPERTIES } from '../../store/document.js';
import { plainText } from '../../store/projection.js';
import { onlyValue } from '../../store/results.js';
import type { Direction } from '../project/catalog.js';
import type { Writer } from '../project/writer.js';
import { subjectValue } from '../search/compile/comparison.js';
import { matchSelection } from '../search/compile/source.js';
import { ALWAYS, type Subject } from '../search/filter.js';
import { systemSubject } from '../search/parse/keys.js';
import { parseWhere } from '../search/parse/where.js';
import type { Selection } from '../search/query.js';
import { checkLabel, checkName, checkRelationshipType } from '../values/names.js';
import { oriented } from './attach.js';
import { byEnds, linksFrom } from './links.js';

export interface JoinSide {
  readonly label: string;
  readonly key?: Maybe<string>;
  readonly where?: unknown;
}

export interface JoinInput {
  readonly source: JoinSide;
  readonly target: JoinSide;
  readonly type?: Maybe<string>;
  readonly direction?: Maybe<Direction>;
  readonly manyToMany?: Maybe<boolean>;
}

interface Side extends Selection {
  readonly key: Subject | undefined;
}

/** Gives the number of relationships made. */
export async function attachMany(writer: Writer, input: JoinInput): Promise<number> {
  const type = checkRelationshipType(input.type, 'type');
  const pairs = await lockPairs(writer, input, type);
  const existing = byEnds(await linksFrom(writer, sourcesOf(pairs), cypher`type(r) = ${type}`));
  const missing = pairs.filter((pair) => !existing.has(linkKey(pair)));
  for (const pair of missing) writer.addLink({ ...pair, places: [], ...NO_PROPERTIES });
  return missing.length;
}

/** Gives the number of relationships removed. Without a type, those of any type go. */
export async function detachMany(writer: Writer, input: JoinInput): Promise<number> {
  const type = checkRelationshipType(input.type, 'type');
  const pairs = await lockPairs(writer, input, type);
  const joined = byEnds(pairs);
  const links = await linksFrom(
    writer,
    sourcesOf(pairs),
    isPresent(input.type) ? cypher`type(r) = ${type}` : cypher`true`,
  );
  const doomed = links.filter((link) => joined.has(linkKey({ ...link, type })));
  await writer.removeLinks(doomed);
  return doomed.length;
}

/** One pass over each label and a hash join here: without an index, Cypher would scan once per record. */
async function lockPairs(writer: Writer, input: JoinInput, type: string): Promise<LinkEnds[]> {
  const { limits } = writer.project;
  const [source, target] = [parseSide(writer, input, 'source'), parseSide(writer, input, 'target')];
  const targetsByKey = new Map<string, string[]>();
  for (const [id, keys] of await readKeys(writer, target)) {
    for (const key of keys) getOrAdd(targetsByKey, key, () => []).push(id);
  }

  const pairs: LinkEnds[] = [];
  for (const [id, keys] of await readKeys(writer, source)) {
    for (const other of new Set(keys.flatMap((key) => targetsByKey.get(key) ?? []))) {
      pairs.push({ ...oriented(id, other, input.direction), type });
    }
    if (pairs.length > limits.importRecords)
      throw limitExceeded(limits, 'importRecords', 'Join fewer at a time, with where.');
  }
  await writer.lock(pairs.flatMap((pair) => [pair.source, pair.target]));
  return pairs.filter((pair) => writer.held(pair.source) && writer.held(pair.target));
}

function parseSide(writer: Writer, input: JoinInput, path: 'source' | 'target'): Side {
  const { label, key, where } = input[path];
  const labels = [checkLabel(label, `${path}.label`)];
  const filter = parseWhere(where, `${path}.where`, writer.project.limits);
  if (isPresent(key))
    return {
      labels,
      filter,
      key: systemSubject(key) ?? { kind: 'property', name: checkName(key, `${path}.key`) },
    };
  if (isPresent(input.source.key) || isPresent(input.target.key) || !input.manyToMany) {
    throw badInput(`${path}.key`, 'give a key on both sides, or on neither with manyToMany: true.');
  }
  if (filter === ALWAYS)
    throw badInput(
      `${path}.where`,
      'a join without keys links every pair, so it needs a where on both sides.',
    );
  return { labels, filter, key: undefined };
}

/** Each record's id, and its key values as text that is equal just when they are. */
async function readKeys(writer: Writer, side: Side): Promise<[id: string, keys: string[]][]> {
  const { project } = writer;
  const value = side.key ? subjectValue(cypher`n`, side.key) : cypher`true`;
  const result = await writer.read(cypher`${matchSelection(project, side, cypher`n`)}
WITH n.__id AS id, ${value} AS key WHERE key IS NOT NULL
WITH id, key LIMIT ${integer(project.limits.importRecords + 1)} RETURN collect([id, key])`);
  const rows = onlyValue<[string, unknown][]>(result);
  if (rows.length > project.limits.importRecords)
    throw limitExceeded(project.limits, 'importRecords', 'Join fewer at a time, with where.');
  return rows.map(([id, key]) => [
    id,
    distinct([key].flat().map((item) => `${typeof item} ${plainText(String(item))}`)),
  ]);
}

function sourcesOf(pairs: readonly LinkEnds[]): string[] {
  return distinct(pairs.map(({ source }) => source));
}
