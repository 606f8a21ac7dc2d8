import neo4j from 'neo4j-driver';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { createIndex, define, field } from '../models/support.js';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { bare, range } from './support.js';

const SIZE = 200;
/** Each of the project's 400 relationships is walked a few times; its pairs would be 40,000. */
const MOST_ROWS = 4 * SIZE + 10;
const SALARIES = 1000 * SIZE;
const HOURS = 3 * SIZE;

let db: TestGateway;
let driver: ReturnType<typeof neo4j.driver>;

beforeAll(async () => {
  const { uri, username, password } = inject('neo4j');
  driver = neo4j.driver(uri, password ? neo4j.auth.basic(username ?? 'neo4j', password) : undefined, {
    disableLosslessIntegers: true,
  });
  const [gateway, stop] = await startSharedGateway(PATIENT);
  db = gateway;
  await db.importJson('PROJECT', {
    status: 'active',
    EMPLOYEE: range(SIZE).map((n) => ({ n, salary: 1000 })),
    TASK: range(SIZE).map(() => ({ hours: 3 })),
  });
  return () => Promise.all([stop(), driver.close()]);
});

/** What Neo4j does when it runs the statement that `explain` shows. */
async function profileOf(query: unknown): Promise<any> {
  const { explain } = await db.gql(
    'query ($query: SearchQuery!) { explain(query: $query) { cypher parameters } }',
    { query },
  );
  // JSON does not tell integers from floats, and these queries have only integers.
  const parameters = Object.entries(explain.parameters).map(([name, value]) => [
    name,
    typeof value === 'number' ? neo4j.int(value) : value,
  ]);
  const { summary } = await driver.executeQuery(`PROFILE ${explain.cypher}`, Object.fromEntries(parameters));
  return summary.profile;
}

async function mostRows(query: unknown) {
  const most = (step): number => Math.max(step.rows, ...step.children.map(most));
  return most(await profileOf(query));
}

const sums = { salaries: { $sum: '$employee.salary' }, hours: { $sum: '$task.hours' } };
const perEmployee = range(SIZE).map((n) => ({ n, salaries: 1000, hours: HOURS }));

test.each([
  ['for the project', { select: sums }, [{ salaries: SALARIES, hours: HOURS }]],
  [
    'grouped',
    { select: sums, groupBy: ['$record.status'] },
    [{ status: 'active', salaries: SALARIES, hours: HOURS }],
  ],
  ['grouped by employee', { select: sums, groupBy: ['$employee.n'] }, perEmployee],
  ['with a row for each employee', { select: { n: '$employee.n', ...sums }, limit: SIZE }, perEmployee],
])('sums 200 employees and 200 tasks without pairing them: %s', async (_, shape, rows) => {
  const query = {
    labels: ['PROJECT'],
    where: { EMPLOYEE: { $alias: '$employee' }, TASK: { $alias: '$task' } },
    ...shape,
  };
  expect(bare(await db.rows(query))).toEqual(rows);
  const most = await mostRows(query);
  expect(most).toBeGreaterThanOrEqual(SIZE);
  expect(most).toBeLessThanOrEqual(MOST_ROWS);
});

test('joins an alias to the roots of the page alone', async () => {
  const query = {
    labels: ['TASK'],
    where: { PROJECT: { $alias: '$project' } },
    select: { status: '$project.status' },
    limit: 5,
  };
  expect(bare(await db.rows(query))).toEqual(range(5).map(() => ({ status: 'active' })));
  expect(await mostRows(query)).toBeLessThan(10);
});

describe('a long sorted list takes memory in line with its length', () => {
  const BOOKS = 1000;
  const descending = range(BOOKS).toReversed();
  const byNumber = { select: { n: '$self.n' }, orderBy: { n: 'desc' } };
  const twoAliases = { BOOK: { $alias: '$book' }, $and: [{ BOOK: { $alias: '$other' } }] };

  beforeAll(async () => {
    await define(
      db,
      { label: 'SHELF', fields: [], relations: [{ name: 'books', label: 'BOOK' }] },
      { label: 'BOOK', fields: [field('n', 'NUMBER')] },
    );
    await createIndex(db, 'BOOK', 'title', 'TEXT');
    await db.importJson('SHELF', { BOOK: range(BOOKS).map((n) => ({ n, title: 'a book' })) });
  });

  test.each([
    ['a sort with no index', { labels: ['BOOK'], orderBy: { n: 'desc' }, limit: 800 }],
    ['a sort whose ties run on', { labels: ['BOOK'], orderBy: { title: 'desc' }, limit: 800 }],
    [
      'equal scores',
      { labels: ['BOOK'], where: { title: { $text: 'book' } }, orderBy: { $score: 'desc' }, limit: 800 },
    ],
    [
      'the members of a group',
      {
        labels: ['BOOK'],
        groupBy: ['$record.title'],
        select: { all: { $collect: { from: '$record', ...byNumber } } },
      },
    ],
    [
      'a second $collect',
      {
        labels: ['SHELF'],
        select: {
          all: { $collect: { label: 'BOOK' } },
          sorted: { $collect: { label: 'BOOK', ...byNumber } },
        },
      },
    ],
    [
      'rows that share an aggregate',
      {
        labels: ['SHELF'],
        where: twoAliases,
        select: { n: '$book.n', others: { $count: '$other' } },
        orderBy: { n: 'desc' },
        limit: BOOKS,
      },
    ],
    [
      'groups that share an aggregate',
      {
        labels: ['SHELF'],
        where: twoAliases,
        select: { others: { $count: '$other' } },
        groupBy: ['$book.n'],
      },
    ],
  ])('%s', async (_, query) => {
    expect((await profileOf(query)).arguments.GlobalMemory).toBeLessThan(5000 * BOOKS);
  });

  test('nested pages', async () => {
    // `explain` shows no nested fields. Counting these 12 MB for each book would be more than Neo4j allows.
    await db.updateMany({ query: { labels: ['SHELF'] }, all: true, data: { note: 'x'.repeat(12_000_000) } });
    const { search, searchShelf } = await db.gql(`{
      search(query: {labels: ["SHELF"]}) { records {
        sorted: related(orderBy: {n: desc}, limit: ${BOOKS}) { value(name: "n") }
        relationships(limit: ${BOOKS}) { type }
      } }
      searchShelf { records {
        booksConnection(orderBy: {n: desc}, first: ${BOOKS}) { edges { node { n } } }
      } }
    }`);
    const [{ sorted, relationships }] = search.records;
    expect(sorted.map(({ value }) => value)).toEqual(descending);
    expect(relationships).toHaveLength(BOOKS);
    expect(searchShelf.records[0].booksConnection.edges.map(({ node }) => node.n)).toEqual(descending);
  });
});
