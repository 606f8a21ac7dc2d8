import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpOf, workspace } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

const PUSH = `mutation ($file: JSON!, $dryRun: Boolean) {
  pushDefinitions(definitions: $file, dryRun: $dryRun) { changes refusal }
}`;
const push = async (db, file: unknown, dryRun = false) =>
  (await db.gql(PUSH, { file, dryRun })).pushDefinitions;
const pull = async (db) => (await db.gql('{ pullDefinitions }')).pullDefinitions;

const TITLE = { name: 'title', type: 'STRING' };
const card = (...fields: object[]) => ({ label: 'card', fields });
const listing = (orderBy: object) => ({
  name: 'list',
  operations: [{ find: { labels: ['card'], orderBy } }],
});
const calling = (name: string, callee: string) => ({ name, operations: [{ call: { name: callee } }] });
const FILE = {
  models: [
    {
      ...card(TITLE, { name: 'due date', type: 'DATETIME' }, { name: 'big', type: 'NUMBER', default: 1e21 }),
      relations: [
        {
          name: 'column',
          label: 'column',
          type: 'HAS',
          direction: 'IN',
          multiple: false,
          enforced: true,
          onDelete: 'RESTRICT',
        },
      ],
    },
    {
      label: 'column',
      strict: true,
      fields: [
        { name: 'open', type: 'BOOLEAN', default: false },
        { name: 'kind', type: 'STRING', values: ['a', 'b'] },
        { name: 'most', type: 'NUMBER', integer: true },
      ],
    },
  ],
  indexes: [{ label: 'note', property: 'text' }],
  procedures: [listing({ title: 'asc', big: 'asc' })],
  rules: { records: [{ label: 'card', allow: ['READ'], anonymous: true }] },
};

test('what one project pulls makes another the same, and pushing it again changes nothing', async () => {
  const db = await startGateway();
  const { cwd, recordgate } = workspace(db, { 'written.json': JSON.stringify(FILE) });
  expect(await recordgate('push', 'written.json')).toMatchObject({ code: 0, stderr: 'Made 5 changes.\n' });
  await db.gql('mutation { createCard(data: {title: "A", due_date: "2030-01-01T00:00:00Z"}) { id } }');
  expect(await db.as('public').gql('{ searchCard { total } }')).toEqual({ searchCard: { total: 1 } });

  await recordgate('pull', 'pulled.json');
  const pulled = readFileSync(join(cwd, 'pulled.json'), 'utf8');
  expect(JSON.parse(pulled)).toMatchObject(FILE);
  expect(pulled).toContain('\n        { "name": "due date", "apiName": "due_date", "type": "DATETIME" },\n');
  expect(await recordgate('push', 'pulled.json')).toEqual({
    code: 0,
    stdout: '',
    stderr: 'The project already equals the file.\n',
  });
  await recordgate('push', 'pulled.json', '--key', 'stranger-key');
  expect((await recordgate('pull', '--key', 'stranger-key')).stdout).toBe(pulled);
  expect((await dumpOf(db.stranger))[0]).toEqual((await dumpOf(db))[0]);
  await Promise.all([push(db, {}), push(db.stranger, {})]);
});

test('a push lists each change, and removes what the file lacks but no record', async () => {
  const db = await startGateway();
  await push(db, FILE);
  await db.create('column');
  const next = {
    models: [card({ ...TITLE, required: true }, { name: 'size', type: 'NUMBER' })],
    procedures: [listing({ big: 'asc', title: 'asc' })],
  };
  const changes = [
    '- model column',
    '- field card.due date',
    '- field card.big',
    '- relation card.column',
    '~ field card.title: required not set → true',
    '+ field card.size',
    '- index note.text',
    '~ procedure list: its operations',
    '- rule for records {"label":"card","allow":["READ"],"anonymous":true}',
  ];
  const before = await pull(db);
  expect(await push(db, next, true)).toEqual({ changes, refusal: null });
  expect(await pull(db)).toEqual(before);
  expect(await push(db, next)).toEqual({ changes, refusal: null });
  expect(await pull(db)).toMatchObject({ ...next, indexes: [], rules: { records: [] } });
  expect(await db.count()).toBe(1);

  await push(db, { ...next, procedures: FILE.procedures });
  expect(Object.keys((await pull(db)).procedures[0].operations[0].find.orderBy)).toEqual(['title', 'big']);
});

test('generated names stay, with or without them in the file, and a removed model frees its own', async () => {
  const db = await startGateway();
  const names = async () => (await pull(db)).models.map(({ label, typeName }) => `${label} ${typeName}`);
  await push(db, { models: [card(TITLE)] });
  await push(db, { models: [{ label: 'Card' }, card(TITLE)] });
  expect((await names()).sort()).toEqual(['Card CardModel', 'card Card']);
  await push(db.stranger, await pull(db));
  expect(await pull(db.stranger)).toEqual(await pull(db));
  await push(db, { models: [{ label: 'CARD' }] });
  expect(await names()).toEqual(['CARD Card']);
});

test('stored records that would break stop the whole push, and a dry run names them', async () => {
  const db = await startGateway();
  await db.create('card', { __id: 'untitled' });
  const file = { ...FILE, models: [{ label: 'other' }, card({ ...TITLE, required: true })] };
  const { recordgate } = workspace(db, { 'file.json': JSON.stringify(file) });
  const before = await pull(db);
  const refusal = /^error: models\[1\]: a stored record breaks .*\n- card "untitled": title /;
  expect(await recordgate('push', 'file.json', '--dry-run')).toEqual({
    code: 1,
    stdout: expect.stringContaining('+ model card\n'),
    stderr: expect.stringMatching(refusal),
  });
  expect(await recordgate('push', 'file.json')).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(refusal),
  });
  expect(await pull(db)).toEqual(before);
});

test('a fault in the file is refused with its path, and only an admin may pull or push', async () => {
  const db = await startGateway({ procedures: [{ name: 'built', scope: 'read', run: () => {} }] });
  const doing = (operation: object) => ({
    procedures: [{ name: 'p', operations: [{ find: {} }, operation] }],
  });
  const faults: [unknown, string, RegExp?][] = [
    [[], 'definitions'],
    [{ model: [] }, 'definitions', /Did you mean "models"\?$/],
    [{ models: [card({ ...TITLE, requierd: true })] }, 'models[0].fields[0]', /"required"/],
    [{ models: [card({ ...TITLE, type: 'TEXT' })] }, 'models[0].fields[0].type', /STRING/],
    [{ models: [card({ ...TITLE, default: 3 })] }, 'models[0].fields[0].default'],
    [{ models: [card(), card()] }, 'models[1].label'],
    [{ models: [{ label: 'a', typeName: 'Record' }] }, 'models[0].typeName'],
    [{ indexes: [{ label: 'a' }] }, 'indexes[0].property'],
    [{ procedures: [calling('a', 'x'), calling('a', 'x')] }, 'procedures[1].name'],
    [{ procedures: [calling('built', 'x')] }, 'procedures[0].name'],
    [{ procedures: [calling('a', 'b'), calling('b', 'a')] }, 'procedures[0].operations', /a → b → a/],
    [doing({ create: { label: 'a', data: { b: '$param:b' } } }), 'procedures[0].operations[1].create.data.b'],
    [doing({ craete: {} }), 'procedures[0].operations[1].craete'],
    [doing({}), 'procedures[0].operations[1]'],
    [
      { rules: { records: [{ label: 'a', allow: ['READ'], where: { b: { $gtee: 1 } } }] } },
      'rules.records[0].where.b.$gtee',
    ],
  ];
  for (const [file, path, message = /./] of faults) {
    const refusal = await push(db, file).catch((error) => error);
    expect(refusal, JSON.stringify(file)).toMatchObject({ code: 'BAD_INPUT', path });
    expect(refusal.message.split(': ')[0]).toBe(path);
    expect(refusal.message).toMatch(message);
  }
  for (const other of [db.as('write'), db.actingAs({ sub: 'ann' })]) {
    await expect(pull(other)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await expect(push(other, {}, true)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  }
});

test('push calls standard input by that name', async () => {
  const { shell } = workspace(await startGateway());
  for (const text of ['{', '[]'])
    expect((await shell(`echo '${text}' | recordgate push -`)).stderr).toMatch(/^error: standard input\b/);
});

test("--version gives the package's, and serve --port is checked and wins over PORT", async () => {
  const db = await startGateway();
  const { recordgate, shell } = workspace(db);
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect((await recordgate('--version')).stdout).toBe(`${version}\n`);
  expect((await recordgate('serve', '--port', '70000')).stderr).toMatch(/from 0 to 65535/);
  const { port } = new URL(db.url);
  expect((await shell(`export PORT=none; recordgate serve --port ${port}`)).stderr).toContain(
    `Port ${port} is in use`,
  );
});

test('a push tells a repeated rule from a change of order', async () => {
  const db = await startGateway();
  const [a, b] = ['a', 'b'].map((label) => ({ label, allow: ['READ'] }));
  const changesTo = async (...records: object[]) => (await push(db, { rules: { records } })).changes;
  const copy = `rule for records ${JSON.stringify(a)}, copy 2`;
  await changesTo(a, b);
  expect(await changesTo(a, b, a)).toEqual([`+ ${copy}`]);
  expect(await changesTo(b, a, a)).toEqual(['~ rules: their order']);
  expect(await changesTo(b, a)).toEqual([`- ${copy}`]);
});
