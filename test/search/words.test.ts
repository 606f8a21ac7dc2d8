import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { parseWhere } from '../../src/domain/query/parse/where.js';
import { evaluate } from '../../src/domain/query/plan/evaluate.js';
import { overSocket } from '../live/support.js';
import { createIndex, define, field } from '../models/support.js';
import { ME, startWithRules } from '../rules/callers.js';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { allPages, bare } from './support.js';

const parse = (where: unknown) => parseWhere(where, 'where', DEFAULT_LIMITS);
const titles = async (db: Client, query: object) =>
  (await db.rows({ labels: ['Note'], ...query })).map(({ title }: any) => title);
const notes = (db: Client, ...all: unknown[]) =>
  db.createMany(
    'Note',
    all.map((title) => ({ title })),
  );
const BEST_FIRST = { orderBy: { $score: 'desc' } };

// The generated cases show that Neo4j agrees with this evaluator.
describe('what a search finds', () => {
  test.each([
    ['cafe', 'Café menu', 'Cafeteria'],
    ['bug login', 'Fix login bug', 'Fix login'],
    ['izmir', 'İzmir', 'Izmit'],
    ['strasse lodz', 'Straße in Łódź', 'Strase in Lodz'],
    ['ＡＢＣ', 'abc', 'ab c'],
    ['acme', 'Acme™', 'Acmes'],
    ['log*', 'Login', 'blog'],
    ['2*3', '2 by 3', '20 by 3'],
    ['"login bug"', 'A login-bug', 'bug login'],
    ['“login bug”', 'login, bug', 'login page bug'],
    ['"login bug', 'bug login', 'bug'],
    ['c++', 'C++ primer', 'cpp'],
    ['a/b', 'A/B tests', 'ab'],
    ['cats AND dogs', 'dogs and cats', 'cats, dogs'],
    ['-title:x', 'title: X', 'x'],
    ['北京', '我喜欢北京烤鸭', '京北'],
    ['バス', '東京でﾊﾞｽに乗る', 'パス'],
    ['किताब', 'मेरी किताब', 'कताब'],
    ['🔥', 'so🔥', '🎉'],
    ['bug login', ['login', 'a bug'], ['login']],
    ['"login bug"', ['a login bug'], ['login', 'bug']],
  ])('%s finds %j, but not %j', ($text, hit, miss) => {
    const finds = (title: any) =>
      evaluate(parse({ title: { $text } }), { data: { title }, types: {} }, () => false);
    expect([finds(hit), finds(miss)]).toEqual([true, false]);
  });

  test.each([
    [{ title: { _text: 'a' } }, 'words'],
    [{ title: { _or: [{ _text: 'a' }] } }, 'words'],
    [{ title: { _text: 'a', _ne: 'b' } }, 'all'],
    [{ _text: 'a' }, 'in'],
    [{ Node: { _text: 5 } }, 'related'],
    [{ Node: { _text: { $contains: 'a' } } }, 'related'],
    [{ Node: { _text: 'a', lang: 'en' } }, 'related'],
    [{ Node: { $text: 'a', $relation: {} } }, 'related'],
  ])('%j is a filter of the kind %s', (where, kind) => {
    expect(parse(where).kind).toBe(kind);
  });
});

test('$score puts the best first, and its cursors hold', async () => {
  const db = await startGateway();
  const ranked = ['Bug, bug and bug', 'A bug', 'A bug in the page where people sign in'];
  await notes(db, ranked[1], ranked[2], 'No such thing', ranked[0]);
  const query = { labels: ['Note'], where: { title: { $text: 'bug' } }, ...BEST_FIRST };

  expect((await allPages(db, { ...query, limit: 1 })).map(({ title }) => title)).toEqual(ranked);
  expect(await db.delete({ query: { ...query, limit: 1 } })).toMatchObject({ count: 1 });
  expect(await titles(db, query)).toEqual(ranked.slice(1));
});

test('records with equal scores are in the order of the next key, on every page', async () => {
  const db = await startGateway();
  const best = ['bug', 'a bug', 'the 🐛 bug', 'a longer bug'];
  const rows = [2, 0, 3, 1, 4].flatMap((place) => best.map((title) => ({ title, place })));
  await db.createMany('Note', rows);
  const ranked = best.flatMap((title) => [0, 1, 2, 3, 4].map((place) => ({ title, place })));

  for (const prepare of [() => {}, () => createIndex(db, 'Note', 'title', 'TEXT')]) {
    await prepare();
    for (const [orderBy, expected] of [
      [{ $score: 'desc', place: 'asc' }, ranked],
      [{ $score: 'asc', place: 'desc' }, ranked.toReversed()],
    ] as const) {
      const query = { labels: ['Note'], where: { title: { $text: 'bug' } }, orderBy, limit: 3 };
      expect(await allPages(db, query)).toMatchObject(expected);
      expect(await db.rows({ ...query, skip: 14 })).toMatchObject(expected.slice(14, 17));
    }
  }
});

test('a ranked page has the same scores with an index, however many words are sought', async () => {
  const db = await startGateway();
  await notes(db, 'a b c d e', 'e d c b a a a a a a, and more', 'a b b c c c d d d d e', 'a b');
  const ranked = () =>
    Promise.all(
      ['a', 'a b', 'a "b c"', 'a b c d*', 'a b c d e'].map(($text) =>
        db.rows({
          labels: ['Note'],
          where: { title: { $text } },
          select: { score: '$score' },
          ...BEST_FIRST,
        }),
      ),
    );
  const scanned = await ranked();
  expect(scanned.map(({ length }) => length)).toEqual([4, 4, 2, 3, 3]);
  await createIndex(db, 'Note', 'title', 'TEXT');
  expect(await ranked()).toEqual(scanned);
});

test('an index that finds a long word by its start gives only the records with the whole word', async () => {
  const db = await startGateway();
  const [sought, alike] = ['a', 'b'].map((end) => `${'long'.repeat(30)}${end}`);
  await notes(db, `the ${sought}`, `the ${alike}`);
  await createIndex(db, 'Note', 'title', 'TEXT');
  for (const $text of [sought, `the ${sought}`])
    for (const order of [{}, BEST_FIRST])
      expect(await titles(db, { where: { title: { $text } }, ...order })).toEqual([`the ${sought}`]);
});

test('nothing that is typed is an error, up to a length, and a search for no words finds nothing', async () => {
  const db = await startGateway(PATIENT);
  const [manyWords, longPhrase] = [
    Array.from({ length: 300 }, (_, i) => i.toString(36)).join(' '),
    '字'.repeat(1000),
  ];
  await notes(db, manyWords, longPhrase, '');
  const find = ($text: unknown) => titles(db, { where: { title: { $text } }, ...BEST_FIRST });

  for (const prepare of [() => {}, () => createIndex(db, 'Note', 'title', 'TEXT')]) {
    await prepare();
    for (const text of ['', ' ', '*', '""', '\\', '?!', '\ud83d', '\0']) expect(await find(text)).toEqual([]);
    for (const text of [manyWords, `"${manyWords}"`]) expect(await find(text)).toEqual([manyWords]);
    expect(await find(longPhrase)).toEqual([longPhrase]);
  }
  await expect(find('a'.repeat(1001))).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    path: 'where.title.$text',
  });
  await expect(find(5)).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'where.title.$text' });
  await expect(db.rows(BEST_FIRST)).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'orderBy.$score' });
  await expect(db.delete({ query: { where: { $not: { $text: '' } } } })).rejects.toMatchObject({
    path: 'where',
  });
});

test('ignoreCase sorts rows, groups and collected lists, and has cursors of its own', async () => {
  const db = await startGateway();
  const sorted = ['apple', 'Émile', 'ezra', 'Zebra'];
  await notes(db, 'Zebra', 'apple', 'ezra', 'Émile');
  const query = { orderBy: { title: 'asc' }, ignoreCase: true };

  expect(await titles(db, query)).toEqual(sorted);
  expect(await titles(db, { groupBy: ['$record.title'], ignoreCase: true })).toEqual(sorted);
  const all = { $collect: { from: '$record', orderBy: query.orderBy, select: { title: '$self.title' } } };
  expect(bare(await db.rows({ select: { all }, ignoreCase: true }))).toEqual([
    { all: sorted.map((title) => ({ title })) },
  ]);
  const { pageInfo } = await db.search(
    { ...query, ignoreCase: false, limit: 1 },
    '{ pageInfo { endCursor } }',
  );
  await expect(db.rows({ ...query, after: pageInfo.endCursor })).rejects.toMatchObject({ path: 'after' });
});

test('the typed API has _text, _score and ignoreCase, and they step aside for a model’s own names', async () => {
  const db = await startGateway();
  await define(
    db,
    { label: 'List', fields: [field('_text', 'STRING')], relations: [{ name: 'notes', label: 'Note' }] },
    { label: 'Note', fields: [field('title', 'STRING')] },
  );
  const all = ['Zebra bug', 'apple bug bug', 'ezra', 'Émile and a bug'];
  await db.importJson('List', { _text: 'My list', Note: all.map((title) => ({ title })) });
  const SORTED = 'orderBy: {title: asc}, ignoreCase: true';
  const EDGES = '{ edges { node { title } } pageInfo { endCursor } }';
  const document = `query ($after: String) {
    best: searchNote(where: {title: {_text: "BUG"}}, orderBy: {_score: desc}) { records { title } }
    noteConnection(where: {_text: "bug"}, ${SORTED}, first: 2, after: $after) ${EDGES}
    searchList(where: {_text: {_eq: "My list"}, _text_: "list", notes: {_text: "emile"}}) {
      records { notes(${SORTED}) { title } notesConnection(${SORTED}, first: 2, after: null) ${EDGES} }
    }
  }`;
  const order = (items: any[]) => items.map((item) => all.indexOf((item.node ?? item).title));

  const { best, noteConnection, searchList } = await db.gql(document);
  expect(order(best.records)).toEqual([1, 0, 3]);
  expect(order(noteConnection.edges)).toEqual([1, 3]);
  expect(order(searchList.records[0].notes)).toEqual([1, 3, 2, 0]);
  expect(
    order((await db.gql(document, { after: noteConnection.pageInfo.endCursor })).noteConnection.edges),
  ).toEqual([0]);
  const { searchList: next } = await db.gql(
    `query ($after: String) { searchList { records { notesConnection(${SORTED}, after: $after) ${EDGES} } } }`,
    { after: searchList.records[0].notesConnection.pageInfo.endCursor },
  );
  expect(order(next.records[0].notesConnection.edges)).toEqual([2, 0]);
});

test('what a user may not read never matches, takes no place and changes no score', async () => {
  const db = await startWithRules(
    {
      records: [
        { label: 'Note', allow: ['READ'], where: { owner: ME } },
        { label: 'Note', allow: ['READ'], where: { shared: true }, fields: ['title'] },
      ],
    },
    PATIENT,
  );
  await db.createMany('Note', [
    { title: 'A plan of mine, and a long one', body: 'secret', owner: 'ann' },
    { title: 'A shared plan, which is longer still', body: 'secret plan plan', shared: true },
  ]);
  const ann = db.user('ann');
  const top = async (where: object) =>
    bare(
      await ann.rows({
        labels: ['Note'],
        where,
        select: { title: '$record.title', score: '$score' },
        ...BEST_FIRST,
        limit: 2,
      }),
    );
  const answers = async () => ({
    secret: await top({ body: { $text: 'secret' } }),
    anywhere: await top({ $text: 'secret' }),
    whole: await top({ $text: 'plan' }),
    either: await top({ $or: [{ title: { $text: 'plan' } }, { body: { $text: 'plan' } }] }),
  });

  const before = await answers();
  const [mine, shared] = [/mine/, /shared/].map((title) => ({ title: expect.stringMatching(title) }));
  expect(before).toMatchObject({ secret: [mine], anywhere: [mine], either: [mine, shared] });
  expect(before.whole[0]).toEqual(before.either[1]);

  await notes(db, ...Array(30).fill('plan plan'));
  for (const property of ['title', 'body']) await createIndex(db, 'Note', property, 'TEXT');
  expect(await answers()).toEqual(before);
});

test('a rule can ask for words, in what is read, what is written and the claims', async () => {
  const where = { title: { _text: { $claim: 'topic' } } };
  const db = await startWithRules({
    records: [{ label: 'Note', allow: ['READ', 'CREATE'], when: { team: { $text: 'cafe' } }, where }],
  });
  await notes(db, 'Crème brûlée', 'Tea');
  const cook = db.user({ sub: 'ann', team: 'Le Café', topic: 'creme' });

  await cook.create('Note', { title: 'CRÈME' });
  await expect(cook.create('Note', { title: 'Cremes' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  expect(await titles(cook, {})).toEqual(['CRÈME', 'Crème brûlée']);
  for (const claims of [
    { team: 'Bar', topic: 'creme' },
    { team: 'Cafe', topic: '' },
  ])
    expect(await titles(db.user({ sub: 'bob', ...claims }), {})).toEqual([]);
});

test('a claim that is not text voids a rule that searches for it, even under $not', async () => {
  const where = { $not: { title: { _text: { $claim: 'banned' } } } };
  const db = await startWithRules({ records: [{ label: 'Note', allow: ['READ'], where }] });
  await notes(db, 'Room 101', 'Tea');
  expect(await titles(db.user({ sub: 'ann', banned: '101' }), {})).toEqual(['Tea']);
  expect(await titles(db.user({ sub: 'ann', banned: 101 }), {})).toEqual([]);
});

test('live queries follow words, scores and the nearest', async () => {
  const db = await startGateway();
  await db.createMany('Note', [
    { __id: 'a', title: 'A bug', at: [1, 1] },
    { __id: 'b', title: 'A bug or two', at: [0, 1] },
  ]);
  const subscribe = overSocket(db);
  const watchers = [
    { where: { $text: 'cafe' } },
    { where: { title: { $text: 'bug' } }, ...BEST_FIRST },
    { nearest: { property: 'at', to: [1, 0] } },
  ].map((query) =>
    subscribe('subscription ($query: SearchQuery) { search(query: $query) { records { id } } }', {
      query: { ...query, limit: 1 },
    }),
  );
  const holds = (watcher: number, ...ids: string[]) =>
    watchers[watcher].holds({ search: { records: ids.map((id) => ({ id })) } });
  await Promise.all([holds(0), holds(1, 'a'), holds(2, 'a')]);

  await db.create('Note', { __id: 'c', title: 'A bug, and a long way from the best', at: [-1, 0] });
  for (const [watcher, data] of [{ body: 'Café' }, { title: 'bug bug' }, { at: [1, 0] }].entries()) {
    await db.update({ id: 'c', data });
    await holds(watcher, 'c');
  }
});
