import { beforeAll, describe, expect, test } from 'vitest';
import { brief, changesOf } from '../live/support.js';
import type { Client } from '../support/client.js';
import { defineModels, dumpOf, restore } from '../support/files.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { arrows, expectRefusal, idsOf, times } from '../support/graph.js';
import { createIndex, define } from './support.js';

const text = (name: string, more = {}) => ({ name, type: 'STRING', ...more });
const MODELS = [
  {
    label: 'Board',
    fields: [text('title')],
    relations: [{ name: 'columns', label: 'Column', type: 'HAS', direction: 'OUT', onDelete: 'CASCADE' }],
  },
  {
    label: 'Column',
    fields: [text('title')],
    relations: [{ name: 'cards', label: 'Card', type: 'HOLDS', direction: 'OUT', onDelete: 'CASCADE' }],
  },
  {
    label: 'Card',
    fields: [
      text('title'),
      text('status', { values: ['open', 'in progress', 'true'] }),
      text('notes', { multiple: true }),
      { name: 'points', type: 'NUMBER', integer: true },
    ],
    relations: [
      { name: 'column', label: 'Column', type: 'HOLDS', direction: 'IN', multiple: false, enforced: true },
      { name: 'tags', label: 'Tag', type: 'TAGGED', direction: 'OUT' },
    ],
  },
  {
    label: 'Tag',
    fields: [text('name')],
    relations: [{ name: 'cards', label: 'Card', type: 'TAGGED', direction: 'IN', onDelete: 'RESTRICT' }],
  },
];

/** Columns `todo` (cards z, a, m) and `done` (card d), and tags `red` and `blue`. */
async function withBoard<Db extends Client>(db: Db): Promise<Db> {
  await define(db, ...MODELS);
  await db.gql(`mutation {
    createManyTag(data: [{id: "red"}, {id: "blue"}]) { id }
    createBoard(data: {id: "board", columns: {create: [
      {id: "todo", title: "To do", cards: {create: [{id: "z", points: 2}, {id: "a"}, {id: "m", points: 1}]}}
      {id: "done", title: "Done", cards: {create: [{id: "d", points: 2}]}}
    ]}}) { id }
  }`);
  return db;
}

const layout = async (db: Client) => {
  const { board } = await db.gql('{ board(id: "board") { columns { id cards { id } } } }');
  return board.columns.map(({ id, cards }) => `${id}: ${idsOf(cards).join('')}`);
};
const mutate = (db: Client, fields: string) => db.gql(`mutation { ${fields} }`);

describe('nested writes', () => {
  test('lists read back as they were written, and a record is moved from either end', async () => {
    const db = await withBoard(await startGateway());
    expect(await layout(db)).toEqual(['todo: zam', 'done: d']);
    await mutate(db, 'updateColumn(id: "todo", data: {cards: {set: ["m", "z", "a"]}}) { id }');
    await mutate(db, 'updateCard(id: "a", data: {column: {connect: "done"}}) { id }');
    expect(await layout(db)).toEqual(['todo: mz', 'done: da']);
    await mutate(
      db,
      'updateColumn(id: "done", data: {cards: {set: ["z", "a", "d"], create: [{id: "b"}]}}) { id }',
    );
    expect(await layout(db)).toEqual(['todo: m', 'done: zadb']);
    expect((await db.tree('done')).Card).toEqual([{ points: 2 }, {}, { points: 2 }, {}]);

    await mutate(db, 'updateTag(id: "red", data: {cards: {set: ["z", "b", "d"]}}) { id }');
    await mutate(
      db,
      'updateCard(id: "b", data: {tags: {set: ["blue", "red"]}, column: {disconnect: true}}) { id }',
    );
    expect(
      await db.gql(
        '{ tag(id: "red") { cards { id } } card(id: "b") { _version column { id } tags { id } } }',
      ),
    ).toEqual({
      tag: { cards: [{ id: 'z' }, { id: 'b' }, { id: 'd' }] },
      card: { _version: 1, column: null, tags: [{ id: 'blue' }, { id: 'red' }] },
    });

    const { dump } = await db.gql('{ dump { entries } }');
    await db.stranger.gql('mutation ($entries: [JSON!]!) { restore(entries: $entries) }', dump);
    expect(await layout(db.stranger)).toEqual(['todo: m', 'done: zad']);
    expect((await db.stranger.gql('{ dump { entries } }')).dump.entries[0]).toEqual(dump.entries[0]);
  });

  test('before puts records at a place in a list, without naming its others', async () => {
    const db = await withBoard(await startGateway());
    const edit = async (column: string, cards: string) => {
      await mutate(db, `updateColumn(id: "${column}", data: {cards: {${cards}}}) { id }`);
      return (await layout(db)).join(' ');
    };
    expect(await edit('todo', 'connect: ["d"], before: "a"')).toBe('todo: zdam done: ');
    expect(await edit('todo', 'connect: ["m"], create: [{id: "b"}], before: "z"')).toBe('todo: mbzda done: ');
    expect(await edit('todo', 'connect: ["m"], disconnect: ["z"], before: "a"')).toBe('todo: bdma done: ');
    expect(await edit('todo', 'connect: ["b", "z"], before: null')).toBe('todo: dmabz done: ');
    // Records that an untyped write attached have no place of their own yet.
    for (const id of ['y', 'w', 'x']) await db.create('Card', { __id: id });
    await db.attach({ source: 'done', targets: ['y', 'w', 'x'], type: 'HOLDS' });
    const [first, second, third] = (await layout(db))[1].slice(-3);
    expect(await edit('done', `connect: ["a"], before: "${second}"`)).toBe(
      `todo: dmbz done: ${first}a${second}${third}`,
    );
  });

  test('a relationship that a nested input names from both ends is made once', async () => {
    const db = await withBoard(await startGateway());
    const card = (id: string, tag: string) => `{id: "${id}", tags: {connect: ["${tag}"]}}`;
    await mutate(
      db,
      `updateTag(id: "red", data: {cards: {connect: ["a"], create: [${card('b', 'red')}]}}) { id }
       again: updateTag(id: "red", data: {cards: {create: [${card('c', 'red')}], before: "a"}}) { id }
       createTag(data: {id: "new", cards: {create: [${card('e', 'new')}]}}) { id }`,
    );
    expect(await arrows(db, { types: ['TAGGED'] })).toEqual(
      ['a red', 'b red', 'c red', 'e new'].map((ends) => ends.replace(' ', ' -TAGGED-> ')),
    );
    expect(idsOf((await db.gql('{ tag(id: "red") { cards { id } } }')).tag.cards)).toEqual(['c', 'a', 'b']);
  });

  test('connect is not mistaken for a relationship of another type', async () => {
    const db = await startGateway();
    await defineModels(db, [
      {
        label: 'User',
        fields: [],
        relations: [{ name: 'likes', label: 'Post', type: 'LIKES', direction: 'OUT' }],
      },
      { label: 'Post', fields: [], relations: [{ name: 'user', label: 'User', multiple: false }] },
    ]);
    await db.importJson('User', { __id: 'u', Post: { __id: 'p' } });
    expect(await mutate(db, 'updateUser(id: "u", data: {likes: {connect: ["p"]}}) { likesCount }')).toEqual({
      updateUser: { likesCount: 1 },
    });
  });

  test('a later part of a write sees what an earlier part has moved', async () => {
    const db = await withBoard(await startGateway());
    // The new card b takes m away, which stood behind the place where b is put.
    const taking =
      'tags: {create: [{cards: {create: [{column: {create: {id: "x", cards: {connect: ["m"]}}}}]}}]}';
    const moves = await changesOf(db, () =>
      mutate(
        db,
        `updateColumn(id: "todo", data: {cards: {create: [{id: "b", ${taking}}], before: "a"}}) { id }`,
      ),
    );
    expect(moves.map(brief).filter((change) => change.endsWith('todo>m'))).toEqual(['DETACHED todo>m']);
    expect(await layout(db)).toEqual(['todo: zba', 'done: d']);

    const partner = { name: 'partner', label: 'Person', type: 'WITH', multiple: false };
    await defineModels(db, [{ label: 'Person', fields: [], relations: [partner] }]);
    await mutate(db, 'createPerson(data: {id: "p"}) { id }');
    const pair = (id: string, other: string) => `{id: "${id}", partner: {connect: "${other}"}}`;
    const written = await changesOf(db, () =>
      mutate(db, `createManyPerson(data: [${pair('q', 'p')}, ${pair('r', 'p')}, ${pair('s', 'q')}]) { id }`),
    );
    expect(await arrows(db, { types: ['WITH'] })).toEqual(['r -WITH-> p', 's -WITH-> q']);
    expect(written.map(brief).filter((change) => change.startsWith('DETACHED'))).toEqual(['DETACHED q>p']);
  });

  test("ranks from the future in one project leave another project's lists alone", async () => {
    const db = await withBoard(await startGateway());
    const entries = await dumpOf(db);
    const future = { out: 8e15, in: 8e15 };
    await restore(
      db.stranger,
      entries.map((entry) => (entry.target === 'm' ? { ...entry, ranks: future } : entry)),
    );
    const move = 'updateColumn(id: "todo", data: {cards: {connect: ["d"], before: "a"}}) { id }';
    for (const client of [db.stranger, db]) {
      await mutate(client, move);
      expect(await layout(client)).toEqual(['todo: zdam', 'done: ']);
    }
    const ranks = (await dumpOf(db)).map(({ ranks }) => ranks?.out ?? 0);
    expect(Math.max(...ranks)).toBeLessThan(future.out);
  });

  test('upsert, bulk writes, counters and list edits', async () => {
    const db = await withBoard(await startGateway());
    const upsert =
      'upsertCard(by: [title], data: {title: "t", status: in_progress, tags: {connect: ["red"]}}) { id status tagsCount }';
    const first = await mutate(db, upsert);
    expect(first.upsertCard).toMatchObject({ status: 'in_progress', tagsCount: 1 });
    expect(await mutate(db, upsert)).toEqual(first);
    expect(await db.data({ where: { title: 't' } })).toEqual([{ title: 't', status: 'in progress' }]);

    await Promise.all(
      times(6, (i) =>
        mutate(db, `updateCard(id: "a", increment: {points: 1}, add: {notes: ["n${i % 3}"]}) { id }`),
      ),
    );
    const { updateCard } = await mutate(db, 'updateCard(id: "a", remove: {notes: ["n1"]}) { points notes }');
    expect([updateCard.points, updateCard.notes.sort()]).toEqual([6, ['n0', 'n2']]);

    const moved =
      'updateManyCard(where: {points: {_eq: 2}}, increment: {points: -1}, data: {column: {connect: "done"}})';
    expect(await mutate(db, `${moved} deleteManyCard(where: {points: {_gt: 5}})`)).toEqual({
      updateManyCard: 2,
      deleteManyCard: 1,
    });
    expect(await layout(db)).toEqual(['todo: m', 'done: dz']);
  });

  test('a delete cascades on every path, unless a relation restricts it', async () => {
    const db = await withBoard(await startGateway());
    await db.attach({ source: 'red', targets: ['a'], relation: 'cards' });
    await expectRefusal(db, () => mutate(db, 'deleteTag(id: "red")'), { code: 'BAD_INPUT', path: 'cards' });
    expect((await db.delete({ ids: ['red', 'board'] })).ids.sort().join()).toBe(
      'a,board,d,done,m,red,todo,z',
    );
    expect(await db.count()).toBe(1);
  });

  test('@atomic stores all its fields or none, and each sees those before it', async () => {
    const db = await withBoard(await startGateway());
    const request = (last: string) =>
      db.request(`mutation @atomic {
        a: createColumn(data: {id: "new"}) { id }
        b: attach(input: {source: "board", targets: ["new"], relation: "columns"}) { type }
        c: updateCard(id: "a", data: {column: {connect: "new"}}) { column { cardsCount } }
        d: ${last} { id }
      }`);
    for (const [last, code] of [
      ['updateRecord(input: {id: "nobody"})', 'NOT_FOUND'],
      ['createTag(data: {id: "red"})', 'UNIQUENESS_ERROR'],
      ['beginTransaction', 'BAD_INPUT'],
    ]) {
      const { data, errors } = await request(last);
      expect([data, errors[0].path, errors[0].extensions.code, errors[0].extensions.committedFields]).toEqual(
        [null, ['d'], code, undefined],
      );
    }
    const second =
      'mutation @atomic { createTag(data: {}) { id } attach(input: {source: "done", targets: ["a"], type: "HOLDS"}) { type } }';
    await expectRefusal(db, () => db.gql(second), { code: 'UNIQUENESS_ERROR' });
    expect(await layout(db)).toEqual(['todo: zam', 'done: d']);
    expect((await request('createTag(data: {})')).data.c).toEqual({ column: { cardsCount: 1 } });
    expect((await layout(db)).sort()).toEqual(['done: d', 'new: a', 'todo: zm']);
  });

  test('a user keeps hidden relationships in a list, and cannot replace a hidden single one', async () => {
    const db = await withBoard(await startGateway());
    await mutate(db, 'updateCard(id: "a", data: {tags: {connect: ["red", "blue"]}}) { id }');
    const any = { allow: ['CREATE', 'UPDATE', 'DELETE'], sourceWhere: {}, targetWhere: {} };
    await db.mutate('defineRules', 'RulesInput', {
      records: [
        { label: 'Card', allow: ['READ'] },
        { label: 'Tag', allow: ['READ'], where: { $id: 'red' } },
        { label: 'Column', allow: ['READ', 'DELETE'], where: { $id: 'done' } },
      ],
      relationships: [
        { source: 'Card', target: 'Tag', ...any },
        { source: 'Column', target: 'Card', ...any },
      ],
    });
    const ann = db.actingAs({ sub: 'ann' });
    await expectRefusal(
      db,
      () => mutate(ann, 'updateCard(id: "a", data: {tags: {connect: ["red"], before: "blue"}}) { id }'),
      { code: 'NOT_FOUND', path: 'data.tags.before' },
    );
    await mutate(ann, 'updateCard(id: "a", data: {tags: {set: []}}) { id }');
    expect((await db.gql('{ card(id: "a") { tags { id } } }')).card.tags).toEqual([{ id: 'blue' }]);
    await expectRefusal(
      db,
      () => mutate(ann, 'updateCard(id: "a", data: {column: {connect: "done"}}) { id }'),
      { code: 'FORBIDDEN', path: 'data.column' },
    );
    // She may delete no card, but the cascade is the model's decision.
    await mutate(ann, 'deleteColumn(id: "done")');
    expect(await db.record('d')).toBeNull();
  });
});

describe('on one board', () => {
  let db: TestGateway;
  beforeAll(async () => {
    const [gateway, stop] = await startSharedGateway();
    db = await withBoard(gateway);
    await db.create('Loose', { __id: 'loose' });
    await db.attach({ source: 'loose', targets: ['a'], type: 'HOLDS' });
    return stop;
  });

  test.each([
    [
      'NOT_FOUND',
      'data.columns.create[0].cards.connect[1]',
      'createBoard(data: {columns: {create: [{cards: {connect: ["a", "red"]}}]}}) { id }',
    ],
    [
      'NOT_FOUND',
      'data.column.connect',
      'updateCard(id: "a", data: {title: "x", column: {connect: "nobody"}}) { id }',
    ],
    ['BAD_INPUT', 'data.column', 'updateCard(id: "a", data: {column: {}}) { id }'],
    ['BAD_INPUT', 'data.tags', 'updateCard(id: "a", data: {tags: null}) { id }'],
    [
      'BAD_INPUT',
      'data.tags.connect[0]',
      'updateCard(id: "a", data: {tags: {connect: ["red"], disconnect: ["red"]}}) { id }',
    ],
    ...[
      ['NOT_FOUND', 'connect: ["a"], before: "d"'],
      ['BAD_INPUT', 'connect: ["a"], before: "a"'],
      ['BAD_INPUT', 'disconnect: ["a"], before: "z"'],
      ['BAD_INPUT', 'set: ["z"], connect: ["a"], before: null'],
    ].map(([code, cards]) => [
      code,
      'data.cards.before',
      `updateColumn(id: "todo", data: {cards: {${cards}}}) { id }`,
    ]),
    ['BAD_INPUT', 'data[1].id', 'createManyTag(data: [{}, {id: ""}]) { id }'],
    ['BAD_INPUT', 'where', 'deleteManyCard(where: {})'],
    ['BAD_INPUT', 'where.id', 'deleteManyCard(where: {_not: {title: {_eq: "x"}}, id: null})'],
    ['BAD_INPUT', 'data.status', 'updateRecord(input: {id: "a", data: {status: "shut"}}) { id }'],
    ['BAD_INPUT', 'data.points', 'updateRecord(input: {id: "a", increment: {points: 0.5}}) { id }'],
    ['BAD_INPUT', 'add.points', 'updateRecord(input: {id: "z", add: {points: [1]}}) { id }'],
    ['BAD_INPUT', 'relation', 'attach(input: {source: "a", targets: ["red"], relation: "tag"}) { type }'],
    ['BAD_INPUT', 'targets[0]', 'detach(input: {source: "a", targets: ["todo"], relation: "tags"})'],
    [
      'BAD_INPUT',
      'relation',
      'detach(input: {source: "a", targets: ["todo"], relation: "column", direction: OUT})',
    ],
    ['UNIQUENESS_ERROR', 'column', 'attach(input: {source: "done", targets: ["a"], type: "HOLDS"}) { type }'],
    [
      'UNIQUENESS_ERROR',
      'column',
      'attach(input: {source: "a", targets: ["done"], relation: "column"}) { type }',
    ],
    [
      'UNIQUENESS_ERROR',
      'column',
      'importJson(input: {label: "Column", data: {__id: "done", Card: {__id: "a"}}, options: {mergeBy: ["__id"], relationshipType: "HOLDS", dryRun: true}}) { created }',
    ],
    ['UNIQUENESS_ERROR', 'column', 'updateRecord(input: {id: "loose", label: "Column"}) { id }'],
  ])('%s at %s: %s', (code, path, fields) => expectRefusal(db, () => mutate(db, fields), { code, path }));

  test('enforcing a relation checks what is stored', async () => {
    const relations = [{ name: 'card', label: 'Card', multiple: false, enforced: true }];
    await expect(defineModels(db, [{ label: 'Column', fields: [], relations }])).rejects.toMatchObject({
      code: 'UNIQUENESS_ERROR',
      message: expect.stringContaining('Column "todo": card must be one record'),
    });
  });

  test('null asks for no related record', async () => {
    const { none, some } = await db.gql(
      '{ none: searchCard(where: {tags: null}) { total } some: searchCard(where: {column: null}) { total } }',
    );
    expect([none.total, some.total]).toEqual([4, 0]);
  });

  test.each([
    ['cardConnection', '', 'zmda'],
    ['cardConnection', 'orderBy: [{points: desc}]', 'zdma'],
    ['cardConnection', 'orderBy: [{column: {title: asc}}, {points: asc}]', 'dmza'],
    ['cardConnection', 'where: {points: {_gte: 1}} orderBy: [{points: desc}]', 'zdm'],
    ['cardsConnection', '', 'zam'],
    ['cardsConnection', 'orderBy: [{points: asc}]', 'mza'],
  ])('%s(%s) pages both ways', async (field, args, expected) => {
    if (args.startsWith('where')) await createIndex(db, 'Card', 'points');
    const page = async (window: object) => {
      const selection = `page: ${field}(${args} first: $first after: $after last: $last before: $before) {
        totalCount edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }`;
      const data = await db.gql(
        `query ($first: Int, $after: String, $last: Int, $before: String) {
          ${field === 'cardConnection' ? selection : `column(id: "todo") { ${selection} }`} }`,
        window,
      );
      const { edges, pageInfo, totalCount } = (data.column ?? data).page;
      return {
        ids: edges.map(({ node }) => node.id).join(''),
        cursors: edges.map(({ cursor }) => cursor),
        totalCount,
        ...pageInfo,
      };
    };
    const all = await page({});
    expect(all).toMatchObject({
      ids: expected,
      totalCount: expected.length,
      hasNextPage: false,
      hasPreviousPage: false,
    });
    expect([all.startCursor, all.endCursor]).toEqual([all.cursors[0], all.cursors.at(-1)]);
    for (const [i, cursor] of all.cursors.entries()) {
      expect(await page({ first: 1, after: cursor })).toMatchObject({
        ids: expected.slice(i + 1, i + 2),
        hasNextPage: i + 2 < expected.length,
      });
      expect(await page({ last: 2, before: cursor })).toMatchObject({
        ids: expected.slice(Math.max(0, i - 2), i),
        hasPreviousPage: i > 2,
      });
    }
    expect((await page({ last: 2 })).ids).toBe(expected.slice(-2));
    expect(await page({ first: 2, last: 1 })).toMatchObject({
      ids: expected[1],
      hasNextPage: true,
      hasPreviousPage: true,
    });
    expect((await page({ after: all.startCursor, before: all.endCursor })).ids).toBe(expected.slice(1, -1));
    await expect(page({ before: 'junk' })).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'before' });
  });

  test('nested connections cost no statement for each parent', async () => {
    const query =
      '{ columnConnection { edges { node { cardsConnection(first: 2) { totalCount edges { node { tagsCount } } } } } } }';
    expect(await db.statementsOf(() => db.gql(query))).toBe(2);
  });
});

test('a model keeps a name that the typed API has since come to want', async () => {
  const db = await startGateway();
  const plain = (label: string) => ({ label, fields: [text('x')] });
  const card = {
    label: 'Card',
    fields: [text('_version'), text('linksCount')],
    relations: [{ name: 'links', label: 'CardLink' }],
  };
  const labels = ['CardLink', 'CardConnection', 'ManyCard', 'Permission', 'Me'];
  const defined = await define(db, card, ...labels.map(plain));
  expect(defined.map(({ typeName }) => typeName)).toEqual(['Card', ...labels]);
  expect(
    await mutate(
      db,
      `createManyCard(data: {x: "own"}) { x }
       _createManyCard(data: [{_version: "own", links: {create: [{}]}}]) { _version _version_ _linksCount }`,
    ),
  ).toEqual({
    createManyCard: { x: 'own' },
    _createManyCard: [{ _version: 'own', _version_: 1, _linksCount: 1 }],
  });
  expect(
    await db.gql('{ cardConnection(id: "x") { x } _cardConnection { __typename totalCount } _me }'),
  ).toEqual({
    cardConnection: null,
    _cardConnection: { __typename: '_CardConnection', totalCount: 1 },
    _me: null,
  });
});

test('inference adds the way back to a parent, and avoids the names of TypeScript', async () => {
  const db = await startGateway();
  await db.importJson('ORDER', { no: 1, array: [{ n: 1 }, { n: 2 }] });
  await mutate(db, 'inferModels(apply: true) { label }');
  expect(await db.gql('{ searchArrayModel(limit: 1) { records { order { no } } } }')).toEqual({
    searchArrayModel: { records: [{ order: { no: 1 } }] },
  });
});
