import { beforeAll, expect, test } from 'vitest';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';
import { bare, inline } from './support.js';

let db: TestGateway;

const ada = { name: 'Ada', salary: 300, role: 'mason', onSite: true };
const bo = { name: 'Bo', salary: 300, role: 'smith', onSite: true };
const cy = { name: 'Cy', salary: 101, role: 'clerk', onSite: false };
const task = (hours: number, doneAt?: string) => ({ hours, done: !!doneAt, doneAt });
const bridge = { name: 'Bridge', stage: 'building', budget: 900 };
const tunnel = { name: 'Tunnel', stage: 'drafted', budget: 500 };

beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  db = gateway;
  await db.importJson('FIRM', [
    {
      __id: 'north',
      name: 'North',
      country: 'NO',
      founded: '1999-05-01',
      UNIT: [
        {
          name: 'Civil',
          SITE: [
            {
              __id: 'bridge',
              ...bridge,
              WORKER: [bo, { __id: 'ada', ...ada }, cy],
              JOB: [task(4, '2031-01-31T23:30:00Z'), task(4, '2031-02-01T00:30:00Z'), task(9)],
            },
            {
              ...tunnel,
              WORKER: [{ name: 'Di', salary: 200, role: 'miner', onSite: false }],
              JOB: [task(2.5, '2031-02-11'), task(7, '2030-12-31')],
            },
            { name: 'Pier', stage: 'building', budget: 55.555 },
          ],
        },
        { name: 'Legal' },
      ],
    },
    {
      name: 'South',
      country: 'CL',
      founded: '2021-03-01',
      UNIT: {
        name: 'Marine',
        SITE: { name: 'Dock', stage: 'building', budget: 700, WORKER: { name: 'Ed', salary: 50 } },
      },
    },
  ]);
  await db.importJson('BIKE', [
    {
      model: 'Gravel Pro',
      price: 1200,
      FRAME: [
        { cm: 52, stock: 2 },
        { cm: 56, stock: 0 },
        { cm: 58, stock: 1 },
        { cm: 61, stock: 4 },
      ],
    },
    {
      model: 'Gravel Kid',
      price: 300,
      FRAME: [
        { cm: 55, stock: 0 },
        { cm: 40, stock: 0 },
        { cm: 60, stock: 3 },
      ],
    },
    { model: 'City', price: 500, FRAME: { cm: 55, stock: 9 } },
  ]);
  await db.importJson('NOTE', [
    { __id: 'n1', title: 'On Concrete' },
    { __id: 'n2', title: 'CONCRETE again' },
    { __id: 'n3', title: 'Concrete, read' },
    { __id: 'n4', title: 'Concrete, about her' },
  ]);
  await db.attach({ source: 'ada', targets: ['n1', 'n2'], type: 'WROTE' });
  await db.attach({ source: 'ada', targets: ['n3'], type: 'READ' });
  await db.attach({ source: 'n4', targets: ['ada'], type: 'WROTE' });
  return stop;
});

const collect = (label: string, select: object, more = {}) => ({
  $collect: { label, select: { name: '$self.name', ...select }, ...more },
});

const QUERIES: [name: string, query: object, rows: unknown[]][] = [
  [
    'text, and conditions that one related record must meet together',
    {
      labels: ['BIKE'],
      where: { model: { $contains: 'gravel' }, FRAME: { cm: { $gte: 54, $lte: 58 }, stock: { $gt: 0 } } },
    },
    [{ model: 'Gravel Pro', price: 1200 }],
  ],
  [
    'the older aggregate: properties, collected records and their range',
    {
      labels: ['BIKE'],
      where: {
        model: { $contains: 'Gravel' },
        FRAME: { $alias: '$frame', cm: { $lte: 58 }, stock: { $gt: 0 } },
      },
      aggregate: {
        model: '$record.model',
        FRAME: { fn: 'collect', uniq: true, alias: '$frame' },
        smallest: { fn: 'min', field: 'cm', alias: '$frame' },
        largest: { fn: 'max', field: 'cm', alias: '$frame' },
      },
    },
    [
      {
        model: 'Gravel Pro',
        FRAME: [
          { cm: 52, stock: 2 },
          { cm: 58, stock: 1 },
        ],
        smallest: 52,
        largest: 58,
      },
    ],
  ],
  [
    'a sorted list, filtered by its parent',
    {
      labels: ['SITE'],
      where: { stage: { $in: ['building', 'drafted'] }, budget: { $gte: 100 }, UNIT: { name: 'Civil' } },
      orderBy: { budget: 'desc' },
      limit: 25,
    },
    [bridge, tunnel],
  ],
  [
    'nested aliases read beside aggregates',
    {
      labels: ['SITE'],
      where: {
        $id: { $ne: 'none' },
        UNIT: { $alias: '$unit', FIRM: { $alias: '$firm', country: { $in: ['NO', 'SE'] } } },
        WORKER: { $alias: '$worker', role: { $in: ['mason', 'smith', 'clerk'] } },
      },
      select: {
        id: '$record.$id',
        unit: '$unit.name',
        firm: '$firm.name',
        crew: { $count: '$worker' },
        pay: { $avg: '$worker.salary', $precision: 0 },
      },
    },
    [{ id: 'bridge', unit: 'Civil', firm: 'North', crew: 3, pay: 234 }],
  ],
  [
    'groups by a property',
    {
      labels: ['SITE'],
      where: { UNIT: { name: 'Civil' } },
      select: { sites: { $count: '*' }, mean: { $avg: '$record.budget', $precision: 2 } },
      groupBy: ['$record.stage'],
      orderBy: { sites: 'desc' },
    },
    [
      { stage: 'building', sites: 2, mean: 477.78 },
      { stage: 'drafted', sites: 1, mean: 500 },
    ],
  ],
  [
    'one row of totals, between dates given by their parts',
    {
      labels: ['JOB'],
      where: { done: true, doneAt: { $gte: { $year: 2031, $month: 1, $day: 1 }, $lt: { $year: 2032 } } },
      select: {
        jobs: { $count: '*' },
        hours: { $sum: '$record.hours' },
        mean: { $avg: '$record.hours', $precision: 2 },
      },
      groupBy: ['jobs', 'hours', 'mean'],
      orderBy: { hours: 'asc' },
    },
    [{ jobs: 3, hours: 10.5, mean: 3.5 }],
  ],
  [
    'a hierarchy by nested $collect',
    {
      labels: ['FIRM'],
      where: { founded: { $lt: { $year: 2010 } } },
      select: {
        firm: '$record.name',
        units: collect('UNIT', {
          sites: collect('SITE', {
            crew: collect(
              'WORKER',
              { role: '$self.role' },
              { where: { onSite: true }, orderBy: { name: 'asc' } },
            ),
          }),
        }),
      },
    },
    [
      {
        firm: 'North',
        units: [
          {
            name: 'Civil',
            // Oldest first is by id, and "bridge" sorts after the generated ones.
            sites: [
              { name: 'Tunnel', crew: [] },
              { name: 'Pier', crew: [] },
              {
                name: 'Bridge',
                crew: [
                  { name: 'Ada', role: 'mason' },
                  { name: 'Bo', role: 'smith' },
                ],
              },
            ],
          },
          { name: 'Legal', sites: [] },
        ],
      },
    ],
  ],
  [
    'a relationship of one type and direction',
    {
      labels: ['WORKER'],
      where: {
        NOTE: {
          $alias: '$note',
          $relation: { type: 'WROTE', direction: 'out' },
          title: { $contains: 'concrete' },
        },
      },
      select: { name: '$record.name', notes: { $count: '$note' } },
    },
    [{ name: 'Ada', notes: 2 }],
  ],
  [
    'a trend by month',
    {
      labels: ['JOB'],
      where: { done: true },
      select: { month: { $timeBucket: { field: '$record.doneAt', unit: 'month' } }, jobs: { $count: '*' } },
      groupBy: ['month'],
      orderBy: { month: 'asc' },
    },
    [
      { month: '2030-12-01T00:00:00Z', jobs: 1 },
      { month: '2031-01-01T00:00:00Z', jobs: 1 },
      { month: '2031-02-01T00:00:00Z', jobs: 2 },
    ],
  ],
  [
    'sums over two branches of one parent, with a row for each record of one',
    {
      labels: ['UNIT'],
      where: { SITE: { WORKER: { $alias: '$worker' }, JOB: { $alias: '$job' } } },
      select: { pay: { $sum: '$worker.salary' }, hours: { $sum: '$job.hours' } },
      groupBy: ['$worker.onSite'],
    },
    [
      { onSite: false, pay: 301, hours: 26.5 },
      { onSite: true, pay: 600, hours: 17 },
    ],
  ],
];

test.each(QUERIES)('%s', async (_, query, rows) => {
  const sent = await db.rows(query);
  expect(bare(sent)).toEqual(rows);
  expect((await db.gql(`{ search(query: ${inline(query)}) { rows } }`)).search.rows).toEqual(sent);
});

test('a row names its record, and the types of the properties it selects', async () => {
  const rows = await db.rows({
    where: { $id: 'north' },
    select: { since: '$record.founded', boss: '$record.boss' },
  });
  expect(rows).toEqual([
    { __id: 'north', __label: 'FIRM', __proptypes: { since: 'datetime' }, since: '1999-05-01', boss: null },
  ]);
});

test('variables and bare words work inside an inline query', async () => {
  const { search } = await db.gql(
    'query ($least: JSON) { search(query: {labels: ["BIKE"], where: {price: {_gte: $least}}, orderBy: {price: desc}}) { rows } }',
    { least: 500 },
  );
  expect(search.rows.map(({ model }) => model)).toEqual(['Gravel Pro', 'City']);
});

test("a record's search covers its descendants, and neither itself nor what points at them", async () => {
  const under = async (id: string, query: object) =>
    (await db.record(id, `{ search(query: ${inline(query)}) { total rows } }`)).search;
  const labels = await under('bridge', { select: { count: { $count: '*' } }, groupBy: ['$record.__label'] });
  expect(labels.rows).toEqual([
    { __label: 'JOB', count: 3 },
    { __label: 'NOTE', count: 3 },
    { __label: 'WORKER', count: 3 },
  ]);
  const paid = await under('north', {
    labels: ['WORKER'],
    where: { salary: { $lt: 300 } },
    orderBy: { salary: 'asc' },
    limit: 1,
  });
  expect(bare(paid)).toEqual({ total: 2, rows: [cy] });
});

test('findOne gives the first match, and findUniq the only one', async () => {
  const find = async (field: string, where: object) =>
    (await db.gql(`{ ${field}(query: ${inline({ where, orderBy: { name: 'asc' } })}) { id } }`))[field];
  expect(await find('findOne', { salary: 300 })).toEqual({ id: 'ada' });
  expect(await find('findUniq', { salary: 1 })).toBeNull();
  await expect(find('findUniq', { salary: 300 })).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
});
