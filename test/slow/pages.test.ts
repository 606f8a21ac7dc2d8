import type { Browser, Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { TABS } from '../../src/server/graphiql-tabs.js';
import { browserPath, eventually, launchBrowser, openOffline, screenshot } from '../support/browser.js';
import { startExample } from '../support/examples.js';
import { startGateway } from '../support/gateway.js';

if (!browserPath)
  console.warn(
    'Skipped the browser tests: no Chromium on PATH. Install it, or set TEST_BROWSER to its path.',
  );

describe.skipIf(!browserPath)('in a browser', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser();
    return () => browser.close();
  });

  test('the example shows a tree, and places an order whole or not at all', async () => {
    const page = await openOffline(browser, await startExample('example'));
    const texts = (selector: string) => () => page.locator(selector).allTextContents();
    const stock = async () => (await texts('.stock')()).map((text) => Number.parseInt(text, 10) || 0);
    const order = async (quantities: Record<string, number>, status: string) => {
      for (const [size, quantity] of Object.entries(quantities))
        await page.getByLabel(size).fill(`${quantity}`);
      await page.getByRole('button', { name: 'Place order' }).click();
      await eventually(texts('#status')).toEqual([status]);
    };

    await eventually(stock).toEqual([3, 5, 2, 0, 4, 1]);
    const underFootwear = '#catalogue > li:first-child';
    expect(await texts(`${underFootwear} li:first-child li .name`)()).toEqual(['UK 8', 'UK 9']);

    const customer = '$ref:auto_0.<b>Ann</b> & "Bo"';
    await page.getByLabel('Your name').fill(customer);
    await order({}, 'Choose a quantity of at least one size.');
    await order(
      { 'Hill boot, UK 8': 2, 'Ridge tent, 3 people': 2 },
      'Not enough stock of Ridge tent, 3 people.',
    );
    await screenshot(page, 'shop-refused');

    // The refused order took no boots and left no record, or this one would fail or be the second.
    await order({ 'Ridge tent, 3 people': 1 }, 'Your order is placed.');
    await eventually(stock).toEqual([1, 5, 2, 0, 4, 0]);
    await eventually(texts('#orders .row > *')).toEqual([
      ...[customer, '£499.50'],
      ...['2 × Hill boot, UK 8', '£280.00'],
      ...['1 × Ridge tent, 3 people', '£219.50'],
    ]);
    await screenshot(page, 'shop');
  });

  test('the example keeps what a customer is typing when new stock figures arrive', async () => {
    const url = await startExample('example');
    const [page, rival] = [await openOffline(browser, url), await openOffline(browser, url)];
    const buyTent = async (on: Page) => {
      await on.getByLabel('Your name').fill('Ann');
      await on.getByLabel('Ridge tent, 3 people').fill('1');
      await on.getByRole('button', { name: 'Place order' }).click();
    };
    const lastStock = (on: Page) => () => on.locator('.stock').last().textContent();
    await eventually(lastStock(page)).toBe('1 in stock');
    await buyTent(rival);
    await eventually(lastStock(rival)).toBe('sold out');

    // The refused order has the page ask for the catalogue again. The answer comes between two keys.
    const boots = page.getByLabel('Hill boot, UK 8');
    await page.route('**/graphql', async (route) => {
      if (route.request().postDataJSON().operationName === 'Catalogue') {
        await boots.pressSequentially('13');
        await boots.press('ArrowLeft');
      }
      await route.continue();
    });
    await buyTent(page);
    await eventually(lastStock(page)).toBe('sold out');
    await page.keyboard.press('2');
    expect(await boots.inputValue()).toBe('123');
  });

  test("GraphiQL's opening tabs run from left to right, offline", async () => {
    const db = await startGateway();
    const page = await openOffline(browser, 'about:blank');
    await page.setExtraHTTPHeaders(db.headers);
    await page.goto(db.url);

    const shows = (text: string) => page.locator('.result-window').getByText(text).first().waitFor();
    const open = async (name: string) => {
      if (name !== 'Import') {
        await page.getByRole('tab', { name }).click();
        // GraphiQL takes a moment to notice the new text, and then puts it in the address.
        await page.waitForURL(
          ({ searchParams }) => searchParams.get('query')?.includes(`${name} {`) ?? false,
        );
      }
      await page.locator('.graphiql-query-editor').getByText(`${name} {`).waitFor();
    };
    const run = async (name: string, shown: string) => {
      await open(name);
      const reply = page.waitForResponse(
        (response) => response.request().postDataJSON()?.operationName === name,
      );
      await page.locator('.graphiql-execute-button').click();
      const { data, errors } = await (await reply).json();
      expect(errors).toBeUndefined();
      await shows(shown);
      await screenshot(page, `graphiql-${name.toLowerCase()}`);
      return data;
    };

    expect((await run('Import', 'importJson')).importJson).toEqual({
      created: 6,
      updated: 0,
      relationships: 4,
    });
    expect((await run('Search', 'pairs')).search.rows).toMatchObject([
      { title: 'Hill boot', pairs: 8 },
      { title: 'River sandal', pairs: 2 },
    ]);
    expect((await run('Tree', 'Fellside')).findOne.tree).toMatchObject({
      maker: { name: 'Fellside' },
      SIZE: [{ uk: 8 }, { uk: 9 }],
    });
    await run('Transaction', 'ASSERT');
    expect(await db.data({ where: { ORDER: { qty: 3, unitPrice: 140 } } })).toMatchObject([{ stock: 5 }]);

    await run('Models', 'Product');
    await open('Typed');
    const unknownFields = () => page.locator('.graphiql-query-editor .squiggly-error').count();
    await eventually(unknownFields).toBe(1);
    await page.getByRole('button', { name: 'Re-fetch GraphQL schema' }).click();
    await eventually(unknownFields).toBe(0);
    await page.mouse.move(0, 0);
    expect((await run('Typed', 'searchProduct')).searchProduct.records).toEqual([
      {
        title: 'Hill boot',
        price: 140,
        SIZE: [
          { uk: 8, qty: 3 },
          { uk: 9, qty: 5 },
        ],
      },
    ]);
    await run('Rule', 'defineRules');
    expect(await run('User', 'sandal')).toEqual({
      me: { sub: 'ann' },
      search: { records: [{ data: { title: 'River sandal', price: 45 } }] },
    });

    await open('Live');
    await page.locator('.graphiql-execute-button').click();
    await shows('"stock": 5');
    await db.gql(TABS.filter(({ query }) => query.includes('mutation Transaction'))[0].query);
    // The sandals' stock has been 2 all along.
    const stocks = () => page.locator('.result-window').getByText('"stock": 2').count();
    await eventually(stocks).toBe(2);
    await screenshot(page, 'graphiql-live');
  });
});
