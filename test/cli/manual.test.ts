import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allCodeBlocks } from '../support/docs.js';
import { dumpOf, VEGA, workspace } from '../support/files.js';
import { canFollow, follow } from '../support/follow.js';
import { startGateway } from '../support/gateway.js';

const TABLES = allCodeBlocks('docs/csv.md');
const COMMANDS = [...allCodeBlocks('docs/cli.md'), ...allCodeBlocks('docs/operations.md')];

test.runIf(canFollow(TABLES))(
  "the manual's busiest airports are those that a plain script finds",
  async () => {
    const db = await startGateway();
    const folder = workspace(db);
    symlinkSync(join(VEGA, '../..'), join(folder.cwd, 'node_modules'));
    const { answers } = await follow(db, TABLES, folder);

    const departures = new Map<string, number>();
    for (const line of readFileSync(`${VEGA}/flights-airport.csv`, 'utf8').trim().split('\n').slice(1)) {
      const [origin, , count] = line.split(',');
      departures.set(origin, (departures.get(origin) ?? 0) + Number(count));
    }
    const busiest = [...departures].sort((a, b) => b[1] - a[1]).slice(0, 3);
    expect(
      answers
        .find(({ search }) => search)
        .search.rows.map(({ airport, departures }) => [airport, departures]),
    ).toEqual(busiest);
  },
);

test.runIf(canFollow(COMMANDS))("the manual's commands import, export and copy a project", async () => {
  const db = await startGateway();
  const folder = workspace(db);
  Object.assign(folder.env, { EMPTY_PROJECT_KEY: db.stranger.headers['x-api-key'] });
  await follow(db, COMMANDS, folder);

  const saved = (name: string) => readFileSync(join(folder.cwd, name), 'utf8');
  expect(saved('cheap.csv')).toMatch(/^__id,__label,sku,price\r\n[\w-]+,Price,A1,9.5\r\n$/);
  expect(JSON.parse(saved('prices.json'))).toHaveLength(2);
  expect(await db.stranger.count()).toBe(2);
  expect(await dumpOf(db.stranger)).toEqual(await dumpOf(db));
});
