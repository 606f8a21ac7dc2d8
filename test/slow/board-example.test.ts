import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { browserPath, eventually, launchBrowser, openOffline, screenshot } from '../support/browser.js';
import { Client } from '../support/client.js';
import { generateTypes } from '../support/codegen.js';
import { startExample } from '../support/examples.js';
import { workspace } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

const file = (name: string) => readFileSync(`examples/board/${name}`, 'utf8');

test('its generated types are current', async () => {
  const db = await startGateway();
  const { recordgate } = workspace(db, { 'recordgate.json': file('recordgate.json') });
  expect(await recordgate('push', 'recordgate.json')).toMatchObject({ code: 0 });
  const { documents, generates } = JSON.parse(file('codegen.json'));
  const types = await generateTypes(db, file(documents), generates['page/api.ts']);
  await expect(types).toMatchFileSnapshot('../../examples/board/page/api.ts');
});

/** One person's window. */
function windowOn(page: Page) {
  const card = (title: string) => page.getByRole('listitem').filter({ hasText: title });
  const column = (name: string) => page.getByRole('region', { name, exact: true });
  const layout = () =>
    page
      .locator('.columns section')
      .evaluateAll((columns) =>
        columns.map((one) =>
          [...one.querySelectorAll('.title')].map(({ textContent }) => textContent.split(' ')[0]),
        ),
      );
  return {
    page,
    card,
    column,
    /** Waits for these cards, each by its first word, with `|` between the columns. */
    shows: (expected: string) =>
      eventually(async () => (await layout()).map((words) => words.join(' ')).join(' | ')).toBe(expected),
    listsBoards: (...titles: string[]) =>
      eventually(() => page.getByRole('navigation').getByRole('button').allTextContents()).toEqual(titles),
    press: (name: string) => page.getByRole('button', { name }).click(),
    async enter(label: string, text: string, within: Pick<Page, 'getByLabel'> = page) {
      await within.getByLabel(label).fill(text);
      await within.getByLabel(label).press('Enter');
    },
  };
}

test.skipIf(!browserPath)(
  'two members share a board that an outsider cannot reach',
  { timeout: 600_000 },
  async () => {
    const [url, browser] = await Promise.all([startExample('example:board'), launchBrowser()]);
    onTestFinished(() => browser.close());
    const signIn = async (name: string) => {
      const window = windowOn(await openOffline(browser, url));
      window.page.on('console', (message) => {
        if (['error', 'warning'].includes(message.type())) complaints.push(message.text());
      });
      await screenshot(window.page, 'board-sign-in');
      await window.press(name);
      return window;
    };
    const complaints: string[] = [];
    const [ann, bo, eve] = [await signIn('Ann'), await signIn('Bo'), await signIn('Eve')];
    const bothShow = (layout: string) => Promise.all([ann.shows(layout), bo.shows(layout)]);

    await ann.shows('Write Draw Login Agree | Redesign Totals | Pick Choose');
    await eve.page.getByText('No boards yet').waitFor();
    await eve.enter('New board', 'Allotment');
    await eve.enter('New card', 'Sow a login', eve.column('To do'));
    await eve.shows('Sow |  | ');

    // Bo has a board open when he joins another, and finds it whole when he goes back.
    await bo.enter('New board', 'Reading list');
    await bo.shows(' |  | ');
    await ann.enter('Email address', 'Bo@example.com');
    await bo.page.getByText('Ann Okafor invites you to Spring launch').waitFor();
    await bo.listsBoards('Reading list');
    await screenshot(bo.page, 'board-invited');
    await bo.press('Join');
    await bo.listsBoards('Reading list', 'Spring launch');
    await bothShow('Write Draw Login Agree | Redesign Totals | Pick Choose');
    await bo.press('Reading list');
    await bo.shows(' |  | ');
    await bo.press('Spring launch');
    await ann.page.locator('.members').getByLabel('Bo Lindqvist').waitFor();

    await bo.enter('New card', 'Test on a slow phone', bo.column('Doing'));
    await bothShow('Write Draw Login Agree | Redesign Totals Test | Pick Choose');
    await ann.card('Test').getByLabel('Bo Lindqvist').waitFor();

    // With the mouse: between two cards, and then to the end of a column.
    await ann.card('Login fails').dragTo(ann.card('Totals'), { targetPosition: { x: 40, y: 5 }, steps: 5 });
    await bothShow('Write Draw Agree | Redesign Login Totals Test | Pick Choose');
    await bo.card('Totals').dragTo(bo.column('Done'), { targetPosition: { x: 40, y: 400 }, steps: 5 });
    await bothShow('Write Draw Agree | Redesign Login Test | Pick Choose Totals');

    // With the keyboard. The focus follows the card.
    await bo.card('Write').getByRole('button').first().focus();
    for (const [key, layout] of [
      ['ArrowDown', 'Draw Write Agree | Redesign Login Test | Pick Choose Totals'],
      ['ArrowRight', 'Draw Agree | Redesign Write Login Test | Pick Choose Totals'],
      ['ArrowUp', 'Draw Agree | Write Redesign Login Test | Pick Choose Totals'],
      ['ArrowLeft', 'Write Draw Agree | Redesign Login Test | Pick Choose Totals'],
    ]) {
      await bo.page.keyboard.press(key);
      await bothShow(layout);
    }
    expect(await bo.page.getByRole('status').textContent()).toMatch(/^Moved to To do, before Draw/);

    // A search ignores case and accents, and is live too.
    const search = ann.page.getByLabel('Search cards');
    await search.fill('menu CAFE');
    await ann.shows('Draw |  | ');
    await search.fill('logi');
    await ann.shows(' | Redesign Login | ');
    await bo.column('To do').getByLabel('New card').fill('Remember the login for 30 days');
    await bo.column('To do').getByLabel('Kind').selectOption('Design');
    await bo.column('To do').getByRole('button', { name: 'Add' }).click();
    await ann.shows('Remember | Redesign Login | ');
    await search.fill('');
    await bothShow('Write Draw Agree Remember | Redesign Login Test | Pick Choose Totals');
    await ann.enter('New board', 'Team offsite');
    await ann.shows(' |  | ');
    await ann.press('Spring launch');
    await ann.card('Login fails').waitFor();
    await screenshot(ann.page, 'board');

    await ann.press('Delete Agree');
    await bo.enter('New card', '<b>Bold</b>', bo.column('Done'));
    const last = 'Write Draw Remember | Redesign Login Test | Pick Choose Totals <b>Bold</b>';
    await bothShow(last);

    // The page is not what keeps Eve out: her own requests get nothing either.
    const callerFor = async (user: string) =>
      new Client(`${url}/graphql`, {
        authorization: `Bearer ${await (await fetch(`${url}/token?user=${user}`)).text()}`,
      });
    const [asAnn, asEve] = [await callerFor('ann'), await callerFor('eve')];
    const ALL =
      '{ launch: board(id: "launch") { columns { id cards { id } } } searchCard { records { title } } }';
    expect(await asEve.gql(ALL)).toEqual({
      launch: null,
      searchCard: { records: [{ title: 'Sow a login' }] },
    });
    const [todo] = (await asAnn.gql(ALL)).launch.columns;
    for (const [code, fields] of [
      ['ASSERTION_FAILED', 'callProcedure(input: {name: "join", params: {board: "launch"}})'],
      ['NOT_FOUND', 'createInvitation(data: {email: "eve@example.com", board: {connect: "launch"}}) { id }'],
      ['NOT_FOUND', `createCard(data: {title: "x", kind: bug, column: {connect: "${todo.id}"}}) { id }`],
      ['NOT_FOUND', `updateCard(id: "${todo.cards[0].id}", data: {title: "x"}) { id }`],
    ])
      await expect(asEve.gql(`mutation { ${fields} }`), fields).rejects.toMatchObject({ code });

    // An invitation shows her the title, and grants nothing else until she joins.
    await ann.enter('Email address', 'eve@example.com');
    await eve.page.getByText('invites you to Spring launch').waitFor();
    expect((await asEve.gql(ALL)).launch).toEqual({ columns: [] });
    for (const data of ['members: {create: [{}]}', 'columns: {create: [{title: "x"}]}']) {
      const request = asEve.gql(`mutation { updateBoard(id: "launch", data: {${data}}) { id } }`);
      await expect(request, data).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
    await eve.press('Decline');
    await ann.page.getByText('eve@example.com is invited').waitFor({ state: 'detached' });
    await eve.listsBoards('Allotment');

    await bo.press('Leave');
    await bo.listsBoards('Reading list');
    await ann.page.locator('.members').getByLabel('Bo Lindqvist').waitFor({ state: 'detached' });
    await ann.shows(last);

    // Nothing of Ann's stays in the window for the next person.
    await ann.press('Sign out');
    await ann.press('Eve');
    await ann.listsBoards('Allotment');
    await ann.shows('Sow |  | ');

    for (const { page } of [ann, bo, eve]) expect(await page.getByRole('alert').textContent()).toBe('');
    expect(complaints).toEqual([]);
  },
);
