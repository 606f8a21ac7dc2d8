import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chart } from './chart.js';
import { products, units } from './data.js';
import { type Contender, type Measurement, measure, type SystemName } from './measure.js';
import { report, TITLES } from './report.js';
import { call } from './support/http.js';
import { startPeer, startRecordgate, withNeo4j } from './support/servers.js';
import { figure } from './support/statistics.js';
import { floor } from './systems/floor.js';
import { library } from './systems/library.js';
import { recordgate } from './systems/recordgate.js';
import { PRODUCT_COUNT, workloadsOver } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    rounds: { type: 'string', default: '6' },
    chart: { type: 'string' },
  },
});

await withNeo4j(async (env) => {
  const servers = {
    recordgate: await startRecordgate(env),
    library: await startPeer('library', env),
    floor: await startPeer('floor', env),
  };
  const systems = { recordgate, library, floor };
  const contenders = (Object.keys(servers) as SystemName[]).map(
    (name): Contender => ({ name, system: systems[name], url: servers[name].url }),
  );

  const [catalogue, tree] = [products(PRODUCT_COUNT), units()];
  for (const { system, url } of contenders) {
    for (const body of system.seed(catalogue, tree)) await call(url, body);
  }

  const measurements: Measurement[] = [];
  for (const workload of workloadsOver(catalogue).filter(({ name }) => new RegExp(flags.only).test(name))) {
    console.error(`Measuring ${workload.name}.`);
    measurements.push(await measure(workload, contenders, Number(flags.rounds)));
  }

  const peaks = (Object.keys(servers) as SystemName[]).map(
    (name) => `${TITLES[name]} ${figure(servers[name].memory().peak)} MB`,
  );
  console.log(`${report(measurements)}\n\nPeak memory: ${peaks.join(', ')}.`);
  if (flags.chart) writeFileSync(flags.chart, chart(measurements.filter(({ isAside }) => !isAside)));
  await Promise.all(Object.values(servers).map((server) => server.stop()));
});
