import { settled } from '../catalog/catalog.js';
import type { DumpRoom } from '../query/plan/plan.js';
import { read } from '../read/read.js';
import type { Reader } from '../read/reader.js';
import { DUMP_FORMAT, type DumpEntry } from './entries.js';
import type { Cursor, Position, PositionIn } from './position.js';

/** One move forward in a dump: past an entry, or past a stretch of the project that gives none. */
export interface Move {
  readonly entry?: DumpEntry;
  readonly to: Position;
}

/** The next moves, which take at most one statement. */
export async function movesFrom(
  reader: Reader,
  { position, count }: Cursor,
  room: DumpRoom,
): Promise<Move[]> {
  switch (position.next) {
    case 'header': {
      const { definitions } = await reader.project.currentCatalog();
      const entry: DumpEntry = { kind: 'header', format: DUMP_FORMAT, ...settled(definitions) };
      return [{ entry, to: { next: 'records', lastId: '' } }];
    }
    case 'records':
      return recordMoves(reader, position, room);
    case 'relationships':
      return relationshipMoves(reader, position, room);
    case 'end':
      return [{ entry: { kind: 'end', entries: count }, to: { next: 'nothing' } }];
    case 'nothing':
      return [];
  }
}

async function recordMoves(
  reader: Reader,
  { lastId }: PositionIn<'records'>,
  room: DumpRoom,
): Promise<Move[]> {
  const records = await read(reader, { kind: 'dumpRecords', afterId: lastId, room });
  if (records.length === 0) return [{ to: { next: 'relationships', lastId, source: '' } }];
  return records.map((record) => ({
    entry: { kind: 'record', ...record },
    to: { next: 'records', lastId: record.id },
  }));
}

async function relationshipMoves(
  reader: Reader,
  { lastId, source, after }: PositionIn<'relationships'>,
  room: DumpRoom,
): Promise<Move[]> {
  const { found, lastSource } = await read(reader, { kind: 'dumpRelationships', source, after, room });
  if (lastSource === null) return [{ to: { next: 'end' } }];
  if (found.length === 0) return [{ to: { next: 'relationships', lastId, source: lastSource } }];
  return found.map(({ elementId, relationship }) => {
    // A record that was made after the last one was dumped is not in the dump, so neither are its relationships.
    const isLoose = sortsAfter(relationship.source, lastId) || sortsAfter(relationship.target, lastId);
    return {
      entry: isLoose ? undefined : { kind: 'relationship', ...relationship },
      to: { next: 'relationships', lastId, source: relationship.source, after: elementId },
    };
  });
}

/** Whether `a` comes later both by UTF-16 unit and by code point, since Neo4j uses both orders. */
function sortsAfter(a: string, b: string): boolean {
  return a > b && Buffer.compare(Buffer.from(a), Buffer.from(b)) > 0;
}
