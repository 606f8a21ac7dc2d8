import { expect, test, vi } from 'vitest';
import { askForWordsThatMayReach } from '../../src/domain/query/compile/search-indexes.js';
import { cypher, print } from '../../src/store/cypher.js';
import { Database } from '../../src/store/database.js';
import { storedWordsOf } from '../../src/store/stored-words.js';
import { createIndex, runCypher } from '../models/support.js';
import { ME, startWithRules } from '../rules/callers.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { begin } from '../transactions/support.js';
import { Random } from './reference/index.js';
import { hasWords, relevance } from './reference/words.js';
import { CASES, range, seeds } from './support.js';

// With a text index, a ranked page reads only some of a common word's matches. These have enough for that.

const LONG = 'y'.repeat(300);
const WORDS = [
  'bug',
  'login',
  'log',
  'low',
  '𐌰𐌱𐌲',
  '𐌰𐌱𐌳',
  '北',
  '京',
  '𠮷',
  '000000012',
  `${LONG}a`,
  `${LONG}b`,
];
const PREFIXES = ['l*', 'lo*', 'log*', 'logi*', '𐌰𐌱*', '𐌰𐌱𐌲*', 'yyy*', 'bug lo*', 'bu* log*'];
const TYPED = [...WORDS, ...PREFIXES, 'bug login', '北京', '"bug bug"', 'bug "login log" low'];

const bestFirst = ($text: string, where = {}) => ({
  labels: ['Note'],
  where: { title: { $text }, ...where },
  select: { score: '$score' },
  orderBy: { $score: 'desc' },
});
const scoresOf = (rows: any[]) => rows.map(({ score }) => score);
const closeTo = (rows: any[]) => rows.map(({ score }) => expect.closeTo(score, 9));
const idsOf = (rows: any[]) => rows.map(({ __id }) => __id);

/** Lucene prefers few words and `$score` few characters, so these texts have any number of each. */
function generateNotes(random: Random) {
  const filler = () => random.pick([' x', '.', 'x']).repeat(random.pick([0, 1, 3, 10, 40, 400]));
  const text = () =>
    `${random.list(0, 30, () => random.pick(WORDS.slice(0, random.int(2, 2 * WORDS.length)))).join(' ')} ${filler()}`;
  return range(600).map((n) => ({
    __id: `r${String(n).padStart(3, '0')}`,
    title: random.chance(0.1) ? [text(), text()] : text(),
    isEven: n % 2 === 0,
  }));
}

test('the words and grades of a text keep their stored form', () => {
  expect(storedWordsOf(['Log, login', 'a LOG'])).toBe(
    '000000015 log  login | a  log # ##513 #log#524 #lo:530 #log:530',
  );
});

// Its many statements are slow to plan, so it is left to `npm run test:search`.
test.each(seeds(Math.floor(CASES / 200)))(
  'a page of the best is the start of them all (seed %i)',
  async (seed) => {
    const random = new Random(`ranked ${seed}`);
    const notes = generateNotes(random);
    const db = await startGateway(PATIENT);
    await db.createMany('Note', notes.slice(0, 250));
    await createIndex(db, 'Note', 'title', 'TEXT');
    await db.createMany('Note', notes.slice(250, 500));
    const tx = await begin(db);
    await tx.createMany('Note', notes.slice(500));

    const rankings = TYPED.map((text) => ({
      text,
      ranked: notes
        .filter(({ title }) => hasWords([title].flat(), text))
        .map(({ title, isEven }) => ({ isEven, score: relevance([title].flat(), text) }))
        .sort((a, b) => b.score - a.score),
    }));

    for (const { text, ranked } of rankings) {
      const limit = random.int(1, 10);
      expect(scoresOf(await tx.rows({ ...bestFirst(text), limit })), text).toEqual(
        closeTo(ranked.slice(0, limit)),
      );
    }
    await tx.commit();

    for (const { text, ranked } of rankings) {
      const [skip, limit] = [random.int(1, 5), random.int(1, 10)];
      const query = { ...bestFirst(text, { isEven: true }), limit };
      const { rows, pageInfo } = await db.search({ ...query, skip }, '{ rows pageInfo { endCursor } }');
      const both = [...rows, ...(await db.rows({ ...query, after: pageInfo.endCursor }))];
      const even = ranked.filter(({ isEven }) => isEven);
      expect(scoresOf(both), text).toEqual(closeTo(even.slice(skip, skip + 2 * limit)));
      expect(new Set(idsOf(both)).size).toBe(both.length);
    }
  },
);

test('every record that ties for the last place is ranked, whether or not Lucene favours it', async () => {
  const db = await startGateway(PATIENT);
  await createIndex(db, 'Note', 'title', 'TEXT');
  // Lengths on both sides of where a grade ends. The more words, the later in Lucene's order.
  for (const length of range(12).map((n) => 2 * n + 10)) {
    const titleOf = (n: number) => `w${length} z${n < 170 ? '' : ' x x'}`.padEnd(length, '.');
    await db.createMany(
      'Note',
      range(172).map((n) => ({ __id: `${length}-${n + 100}`, title: titleOf(n) })),
    );
    for (const text of [`w${length}`, `w${length} z`])
      expect(idsOf(await db.rows({ ...bestFirst(text), limit: 2 }))).toEqual([
        `${length}-271`,
        `${length}-270`,
      ]);
  }
});

/** How often some work's statements read the store. Neo4j leaves out what a `COLLECT` reads. */
async function hitsOf(work: () => Promise<unknown>): Promise<number> {
  const read = vi.spyOn(Database.prototype, 'read');
  const { calls, contexts } = read.mock;
  await work();
  const profiles = calls.map(([statement], i) =>
    (contexts[i] as Database).upkeep(cypher`PROFILE ${statement}`, 'READ'),
  );
  read.mockRestore();
  const sumOf = (steps: any[]): number =>
    steps.reduce((sum, { dbHits, children }) => sum + dbHits + sumOf(children), 0);
  return sumOf((await Promise.all(profiles)).map(({ summary }) => summary.profile));
}

test('the best of many matches are found without reading the others, and hidden ones set no bar', async () => {
  const db = await startWithRules(
    { records: [{ label: 'Note', allow: ['READ'], where: { owner: ME } }] },
    PATIENT,
  );
  await createIndex(db, 'Note', 'title', 'TEXT');
  const titleOf = (n: number) => `a bug${'.'.repeat(n)}${' x'.repeat(Math.min(n, 30))}`;
  await db.createMany('Note', [
    ...range(1000).map((n) => ({ __id: `n${n}`, title: titleOf(n), owner: 'ann' })),
    ...range(30).map(() => ({ title: 'a bug, a bug', owner: 'bob' })),
  ]);

  for (const text of ['bug', 'bu*', 'bug a', '"a bug"']) {
    const hits = await hitsOf(async () =>
      expect(idsOf(await db.user('ann').rows({ ...bestFirst(text), limit: 3 }))).toEqual(['n0', 'n1', 'n2']),
    );
    expect(hits).toBeGreaterThan(30);
    expect(hits).toBeLessThan(1000);
  }

  const source = { label: 'Note', property: 'title', terms: [{ words: ['bug'], isPrefix: false }] } as any;
  const asked = askForWordsThatMayReach(
    db.project,
    source,
    cypher`${relevance([titleOf(2)], 'bug')}`,
    cypher`n`,
  );
  const { text, parameters } = print(cypher`${asked} RETURN n`);
  const { length } = await runCypher(text, parameters);
  expect(length).toBeGreaterThanOrEqual(33);
  expect(length).toBeLessThan(40);
});
