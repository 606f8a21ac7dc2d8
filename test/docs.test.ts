import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { allCodeBlocks, PAGES, readPage } from './support/docs.js';
import { canFollow, follow, hasExamples } from './support/follow.js';
import { startGateway } from './support/gateway.js';

/** These are followed by cli/manual, rules/manual and slow/tutorial, which check more than they show. */
const FOLLOWED_ELSEWHERE = ['cli', 'csv', 'operations', 'rules', 'tutorial'].map((name) => `docs/${name}.md`);

const withExamples = PAGES.filter((page) => {
  const blocks = allCodeBlocks(page);
  return !FOLLOWED_ELSEWHERE.includes(page) && hasExamples(blocks) && canFollow(blocks);
});

test.each(withExamples)('the examples of %s give what the page says', async (page) => {
  await follow(await startGateway(), allCodeBlocks(page));
});

test('the table of typed words finds what it says', async () => {
  const table = readPage('docs/text.md', 'What is found').split('\n\n')[2];
  const rows = [...table.matchAll(/^\| `(.+)` +\| (.+?) +\| (.+?) +\|$/gm)];
  expect(rows).toHaveLength(table.split('\n').length - 2);
  const db = await startGateway();
  await db.createMany(
    'Note',
    rows.flatMap(([, typed, found, missed]) => [found, missed].map((title) => ({ typed, title }))),
  );
  for (const [, typed, title] of rows)
    expect(await db.data({ where: { typed, title: { $text: typed } } })).toEqual([{ typed, title }]);
});

const withoutCode = (markdown: string) => markdown.replace(/^```[\s\S]*?^```$/gm, '');

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: string): string[] {
  return [...withoutCode(readPage(page)).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('every link leads to a file and a heading, and the README lists every page', () => {
  const links = PAGES.flatMap((page) =>
    [...withoutCode(readPage(page)).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(
      ([, path, anchor]) => ({ page, target: path ? posix.join(posix.dirname(page), path) : page, anchor }),
    ),
  );
  expect(
    links.filter(
      ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
  const listed = links.filter(({ page }) => page === 'README.md').map(({ target }) => target);
  expect(PAGES.filter((page) => !listed.includes(page))).toEqual(['README.md']);
});
