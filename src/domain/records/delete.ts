import { distinct, groupBy, isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { cypher } from '../../store/cypher.js';
import type { StoredRecord } from '../../store/document.js';
import { eachRecord } from '../../store/layout.js';
import { onlyValue } from '../../store/results.js';
import type { Writer } from '../project/writer.js';
import { lockMatches } from '../search/lock-matches.js';
import type { SearchInput } from '../search/query.js';
import { parseBulkQuery } from './bulk-query.js';

export interface DeleteInput {
  readonly ids?: Maybe<readonly string[]>;
  readonly query?: Maybe<SearchInput>;
  readonly all?: Maybe<boolean>;
  readonly cascade?: Maybe<boolean>;
}

/** Gives the records that it really deleted. */
export async function deleteRecords(writer: Writer, input: DeleteInput): Promise<StoredRecord[]> {
  const named = await lockNamed(writer, input);
  const doomed = input.cascade ? [...named, ...(await lockOrphans(writer, named))] : named;
  await writer.delete(doomed);
  return doomed;
}

async function lockNamed(writer: Writer, { ids, query, all }: DeleteInput): Promise<StoredRecord[]> {
  if (query && !ids) return lockMatches(writer, parseBulkQuery(query, all, writer.project.limits));
  if (!ids || query) throw badInput('ids', 'give either ids or query.');
  await writer.lock(ids);
  return distinct(ids)
    .map((id) => writer.held(id))
    .filter(isPresent);
}

/** The imported descendants that no surviving record points to. */
async function lockOrphans(writer: Writer, named: readonly StoredRecord[]): Promise<StoredRecord[]> {
  const { project } = writer;
  const doomed = new Set(named.map(({ id }) => id));
  const descendants = new Set<string>();
  for (let level = [...doomed]; level.length > 0; ) {
    const result = await writer.read(cypher`${eachRecord(cypher`parent`, project.name, level)}
MATCH (parent)-[r]->(child) WHERE r.__position IS NOT NULL RETURN collect(DISTINCT child.__id)`);
    level = onlyValue<string[]>(result).filter((id) => !doomed.has(id));
    for (const id of level) {
      doomed.add(id);
      descendants.add(id);
    }
    if (doomed.size > project.limits.importRecords)
      throw limitExceeded(project.limits, 'importRecords', 'Delete fewer at a time.');
    // Locked before their parents are read, so that none gains a parent unseen.
    await writer.lock(level);
  }

  const result = await writer.read(cypher`${eachRecord(cypher`child`, project.name, [...descendants])}
MATCH (parent)-->(child) RETURN collect([parent.__id, id])`);
  const linksByParent = groupBy(onlyValue<[parent: string, child: string][]>(result), ([parent]) => parent);
  const survivors = [...linksByParent.keys()].filter((parent) => !doomed.has(parent));
  for (const survivor of survivors) {
    for (const [, child] of linksByParent.get(survivor) ?? []) {
      if (descendants.delete(child)) survivors.push(child);
    }
  }
  return [...descendants].map((id) => writer.held(id)).filter(isPresent);
}
