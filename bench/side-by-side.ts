import { products, units } from './data.js';
import { type Contender, measure } from './measure.js';
import { call } from './support/http.js';
import { type Environment, type Server, startRecordgate } from './support/servers.js';
import { figure, markdownTable } from './support/statistics.js';
import { recordgate } from './systems/recordgate.js';
import { PRODUCT_COUNT, type Workload, workloadsOver } from './workloads.js';

export interface Side {
  /** Heads its columns. */
  readonly title: string;
  readonly env: Environment;
  /** A built checkout, if not this one. */
  readonly checkout?: string;
}

/** Two gateways take turns at each workload, each in a project of its own. The ratios are first to second. */
export async function sideBySide(
  sides: readonly [Side, Side],
  isWanted: (workload: Workload) => boolean,
  rounds: number,
): Promise<string> {
  const servers: Server[] = [];
  const contenders: Contender[] = [];
  // An older build refuses a database that a newer one has opened, so the second starts first.
  for (const [place, { env, checkout }] of [...sides.entries()].reverse()) {
    const name = `side-${place}`;
    const RECORDGATE_KEYS = JSON.stringify([{ key: name, project: name, scopes: ['admin'] }]);
    const server = await startRecordgate({ ...env, RECORDGATE_KEYS }, checkout);
    servers.push(server);
    contenders.push({ name, url: server.url, system: recordgate, headers: { 'x-api-key': name } });
  }
  const catalogue = products(PRODUCT_COUNT);
  for (const body of recordgate.seed(catalogue, units()))
    for (const { url, headers } of contenders) await call(url, body, headers);

  const rows: string[][] = [];
  for (const workload of workloadsOver(catalogue).filter(isWanted)) {
    console.error(`Measuring ${workload.name}.`);
    const { 'side-0': first, 'side-1': second } = (await measure(workload, contenders, rounds)).figures;
    if (!first || !second) continue;
    const compared = (a: number, b: number): string[] => [figure(a), figure(b), (a / b).toFixed(2)];
    rows.push([
      workload.name,
      ...compared(first.medianMs, second.medianMs),
      ...compared(first.perSecond, second.perSecond),
    ]);
  }
  await Promise.all(servers.map((server) => server.stop()));
  const columns = (unit: string): string[] => [`${unit} ${sides[0].title}`, sides[1].title, 'Ratio'];
  return markdownTable(['Workload', ...columns('ms'), ...columns('Per second')], rows);
}
