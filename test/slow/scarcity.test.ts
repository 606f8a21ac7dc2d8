import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import neo4j from 'neo4j-driver';
import { expect, onTestFinished, test } from 'vitest';
import { times } from '../support/graph.js';
import { eventually, runServe } from '../support/serve.js';
import { begin } from '../transactions/support.js';

const MB = 2 ** 20;
const NAMES_THE_DISK = { code: 'UNAVAILABLE', message: expect.stringContaining('disk') };
const SMALL_NEO4J = { RECORDGATE_NEO4J_HEAP_MB: '300', JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1' };

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'recordgate-scarce-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A driver for a gateway's own Neo4j, to do what the gateway would not. */
function driverFor(serving: ReturnType<typeof runServe>, dataDir: string) {
  const { uri } = serving.log().findLast((entry) => entry.uri);
  const password = readFileSync(join(dataDir, 'neo4j/password'), 'utf8').trim();
  const driver = neo4j.driver(uri, neo4j.auth.basic('neo4j', password));
  onTestFinished(() => driver.close());
  return driver;
}

/** A disk of 200 MB that only the gateways started through it have mounted. It goes with the test. */
async function smallDisk(folder: string) {
  const mount = 'mount -t tmpfs -o size=200m tmpfs "$0" && echo mounted && read -r _';
  const holder = spawn('unshare', ['-m', 'sh', '-c', mount, folder]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const path = `/proc/${holder.pid}/root${folder}`;
  const filler = join(path, 'filler');
  const free = () => rmSync(filler, { force: true });
  return {
    path,
    free,
    serve: () =>
      runServe({ ...SMALL_NEO4J, RECORDGATE_DATA_DIR: folder }, ['nsenter', '-m', '-t', `${holder.pid}`]),
    fill(leaving = 0) {
      free();
      const { bavail, bsize } = statfsSync(path);
      expect(bavail * bsize).toBeLessThanOrEqual(200 * MB);
      try {
        writeFileSync(filler, Buffer.alloc(bavail * bsize - leaving));
      } catch (error) {
        // Neo4j wrote something in between.
        expect(error).toMatchObject({ code: 'ENOSPC' });
      }
    },
  };
}

test('a full disk refuses writes, and loses nothing however the gateway then ends', async ({ skip }) => {
  const folder = newFolder();
  const trial = spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'tmpfs', folder]);
  skip(trial.status !== 0, 'it needs Linux, and the right to mount a tmpfs under `unshare -m`');
  const disk = await smallDisk(folder);
  let serving = disk.serve();
  let db = await serving.client();
  await db.create('Item', { n: 0 });

  // Nearly full: reads go on.
  const [kept, dropped] = [await begin(db), await begin(db)];
  await kept.create('Item', { n: 1 });
  disk.fill(12 * MB);
  await expect(db.create('Item')).rejects.toMatchObject(NAMES_THE_DISK);
  await expect(kept.commit()).rejects.toMatchObject(NAMES_THE_DISK);
  await dropped.rollback();
  expect(await db.data()).toEqual([{ n: 0 }]);
  disk.free();
  await kept.commit();
  const stored = [{ n: 0 }, { n: 1 }];

  /** The disk fills under a write that was let in while there was room. */
  const panic = async () => {
    const session = driverFor(serving, disk.path).session();
    const write = () => session.run('CREATE (:Large {text: $text})', { text: 'x'.repeat(200_000) });
    await write();
    disk.fill();
    await expect(write()).rejects.toThrow('Could not append transaction');
  };

  await panic();
  await expect(db.count()).rejects.toMatchObject(NAMES_THE_DISK);
  await serving.printed(/will start when there is room/);
  await expect(db.count()).rejects.toMatchObject(NAMES_THE_DISK);
  disk.free();
  await eventually(async () => expect(await db.data()).toEqual(stored));

  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    stored.push((await db.create('Item', { n: stored.length })).data);
    // Held still, the gateway is told to end before it has noticed the panic.
    serving.child.kill('SIGSTOP');
    await panic();
    disk.free();
    serving.child.kill(signal);
    serving.child.kill('SIGCONT');
    await serving.ended;
    serving = disk.serve();
    db = await serving.client();
    expect(await db.data()).toEqual(stored);
  }

  disk.fill();
  serving.child.kill('SIGTERM');
  await serving.ended;
  expect(await disk.serve().ended).toMatchObject({ code: 1, output: expect.stringContaining('is full') });
}, 600_000);

test('an import that meets another transaction in most of the memory may be sent again', async () => {
  const dataDir = newFolder();
  const serving = runServe({ ...SMALL_NEO4J, RECORDGATE_DATA_DIR: dataDir });
  const db = await serving.client();
  const driver = driverFor(serving, dataDir);
  const other = driver.session().beginTransaction();
  const held = async () =>
    Number(
      (await other.run('SHOW TRANSACTIONS YIELD estimatedUsedHeapMemory AS n RETURN max(n)')).records[0].get(
        0,
      ),
    );
  while ((await held()) < 190 * MB)
    await other.run('UNWIND range(1, 5000) AS i CREATE (:Large {text: i + $text})', {
      text: 'x'.repeat(1000),
    });

  const rows = times(10_000, (n) => ({ n, text: 'x'.repeat(1000) }));
  await expect(db.importJson('Row', rows)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'Neo4j memory',
    message: expect.stringContaining('sending this one again may work'),
  });
  await other.rollback();
  expect(await db.importJson('Row', rows)).toMatchObject({ created: 10_000 });
});
