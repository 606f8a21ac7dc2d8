import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { basket, row, times } from './data.js';
import { call, encode, post } from './support/http.js';
import { type Environment, startRecordgate, withNeo4j } from './support/servers.js';
import { figure, markdownTable } from './support/statistics.js';
import { importBody, recordgate, searchBody } from './systems/recordgate.js';

const [REQUESTS, STEP, CLIENTS] = [100_000, 20_000, 16];

type Finding = [what: string, megabytes: string];

async function underSteadyLoad(env: Environment): Promise<Finding[]> {
  const gateway = await startRecordgate(env);
  await sleep(2000);
  const findings: Finding[] = [['idle after the start', figure(gateway.memory().now)]];
  const { result } = await call<{ result: { rootIds: [string] } }>(gateway.url, {
    query:
      'mutation { result: importJson(input: { label: "Order", data: { lines: [{ qty: 1 }] } }) { rootIds } }',
  });
  const mix = [
    () => recordgate.byId(result.rootIds[0]).body,
    (serial: number) => recordgate.createOne(row(serial)).body,
    () => searchBody({ labels: ['Item'], limit: 20 }),
    // A new document every time, as from a client that writes its values inline.
    (serial: number) => ({
      query: `{ findOne(query: { labels: ["Order"], where: { n: { _ne: ${serial} } } }) { tree } }`,
    }),
  ];

  for (let sent = 0; sent < REQUESTS; sent += STEP) {
    const serials = times(STEP, (i) => sent + i).values();
    const client = async (): Promise<void> => {
      for (const serial of serials) await post(gateway.url, encode(mix[serial % mix.length]?.(serial)));
    };
    await Promise.all(times(CLIENTS, client));
    findings.push([
      `after ${(sent + STEP).toLocaleString('en')} mixed requests`,
      figure(gateway.memory().now),
    ]);
  }
  await gateway.stop();
  return findings;
}

async function atTheLimits(env: Environment, shape: string, data: unknown): Promise<Finding> {
  const gateway = await startRecordgate(env);
  const body = encode(importBody('Large', data));
  const started = performance.now();
  await post(gateway.url, body);
  const details = `${figure(body.length / 2 ** 20)} MiB, ${figure((performance.now() - started) / 1000)} s`;
  const finding: Finding = [`peak, importing ${shape} (${details})`, figure(gateway.memory().peak)];
  await gateway.stop();
  return finding;
}

await withNeo4j(async (env) => {
  const most = DEFAULT_LIMITS.importRecords;
  const flat = (i: number): object => ({ sku: `SKU-${i}`, price: row(i).price, stock: i % 97, active: true });
  const findings = [
    ...(await underSteadyLoad(env)),
    await atTheLimits(env, `${most.toLocaleString('en')} flat records`, times(most, flat)),
    await atTheLimits(
      env,
      `${most.toLocaleString('en')} nested records`,
      times(most / 5, (i) => basket(i, 4)),
    ),
  ];
  console.log(markdownTable(["The gateway's resident memory", 'MB'], findings));
});
