import { setTimeout as sleep } from 'node:timers/promises';
import { isDateTime } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { decodeRecord, decodeRelationship } from '../../src/store/document.js';
import { projectRecord, projectRelationship } from '../../src/store/projection.js';
import { Random } from '../search/reference/generate/random.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { defineAll, type Write, writeMakers } from './random-writes.js';
import { begin, behindTheGateway } from './support.js';

const SEED = process.env.WRITES_SEED ?? '1';
const ROUNDS = Number(process.env.WRITES_ROUNDS ?? 20);
/** What a sound write can be told when another came first. */
const LOST_RACE = ['NOT_FOUND', 'NOT_UNIQUE', 'UNIQUENESS_ERROR', 'TRANSACTION_CONFLICT'];

const comparable = (value: any): unknown => {
  if (isDateTime(value)) return { datetime: value.toString() };
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, comparable(item)]));
};

/** Gives a check that all that searches look at is what the documents give. It says how much it saw. */
function projectionCheck(db: TestGateway) {
  const { run } = behindTheGateway(db);
  const { project } = db;
  return async (when: string) => {
    const rows = await run(
      `MATCH (n:rg {__project: $project}) WHERE n.__id IS NOT NULL
      RETURN n, [(n)-[r]->(m) | [type(r), m.__id, properties(r)]] AS relationships`,
      { project },
    );
    let relationships = 0;
    for (const row of rows) {
      const { labels, properties } = row.get('n');
      const record = decodeRecord(properties.__doc);
      expect(comparable(properties), when).toEqual(comparable(projectRecord(project, record)));
      expect(labels.toSorted(), when).toEqual(['rg', `rg.${project}.${record.label}`]);
      const seen = new Set<string>();
      for (const [type, target, stored] of row.get('relationships')) {
        const relationship = decodeRelationship([record.id, type, target, stored.__doc]);
        expect(comparable(stored), when).toEqual(comparable(projectRelationship(relationship)));
        expect(seen, when).not.toContain(`${type} ${target}`);
        seen.add(`${type} ${target}`);
        relationships++;
      }
    }
    return { records: rows.length, relationships };
  };
}

test('after random concurrent writes of every kind, each projection is what its document gives', {
  timeout: 600_000,
}, async () => {
  const db = await startGateway(PATIENT);
  const gateways = [db, await startGateway({ ...PATIENT, project: db.project })];
  await defineAll(db);
  await gateways[1].gql('{ models { label } }');
  const check = projectionCheck(db);
  const random = new Random(SEED);
  const kinds = Object.keys(writeMakers(random).makers);
  const neverStored = new Set([...kinds, 'interactive']);
  const checked = { records: 0, relationships: 0 };
  let deck: string[] = [];

  const attempt = (kind: string, write: Promise<unknown>) =>
    write.then(
      () => void neverStored.delete(kind),
      (error) => expect(LOST_RACE, `${kind}: ${error.message}`).toContain(error.code),
    );

  // Timing decides who wins, so it takes as many rounds as it needs for every kind to have won once.
  for (let round = 0; round < ROUNDS || (neverStored.size > 0 && round < ROUNDS + 200); round++) {
    const { makers, reset, reuseId } = writeMakers(random);
    const draw = (): [string, Write] => {
      const unstored = round < ROUNDS ? [] : kinds.filter((kind) => neverStored.has(kind));
      if (unstored.length > 0 && random.chance(0.5)) deck.push(random.pick(unstored));
      if (deck.length === 0) deck = random.sample(kinds, kinds.length);
      const kind = deck.pop() as string;
      return [kind, makers[kind]()];
    };
    const inside = random.chance(0.6) ? [reuseId] : random.list(1, 2, () => draw()[1]);
    // A merge reads before it locks, so it has the most to get wrong: every round has one.
    const merge = random.pick(kinds.filter((kind) => /(Append|Rewrite|Sync|AnyLabel)$/.test(kind)));
    const outside = [[merge, makers[merge]()] as const, ...random.list(2, 4, draw)];
    const ending = random.chance(0.85) ? 'commit' : 'rollback';
    await reset(db);

    // The transaction holds its locks while the others read what it is replacing, and queue behind it.
    const tx = await begin(db);
    const held = (async () => {
      for (const write of inside) await write(tx);
    })();
    await held.catch(() => {});
    const racing = Promise.all(outside.map(([kind, write], i) => attempt(kind, write(gateways[i % 2]))));
    const ended = held.then(() => Promise.race([racing, sleep(50)])).then(() => tx[ending]());
    await Promise.all([racing, attempt(ending === 'commit' ? 'interactive' : ending, ended)]);

    // After each round, since a later delete would take the evidence with it.
    const { records, relationships } = await check(
      `seed ${SEED}, round ${round}: ${outside.map(([kind]) => kind)}`,
    );
    checked.records += records;
    checked.relationships += relationships;
  }

  expect([...neverStored]).toEqual([]);
  expect(Math.min(checked.records, checked.relationships)).toBeGreaterThan(0);
});
