import type { Figures, Measurement, SystemName } from './measure.js';
import { figure, geometricMean, markdownTable } from './support/statistics.js';

export const TITLES: Readonly<Record<SystemName, string>> = {
  recordgate: 'Recordgate',
  library: '@neo4j/graphql',
  floor: 'Floor',
};

/** How many times as fast as another system Recordgate is, if both ran. */
export function speedup(
  { figures }: Measurement,
  other: SystemName,
  by: 'medianMs' | 'perSecond',
): number | undefined {
  const [ours, theirs] = [figures.recordgate?.[by], figures[other]?.[by]];
  if (ours === undefined || theirs === undefined) return undefined;
  return by === 'medianMs' ? theirs / ours : ours / theirs;
}

export function report(measurements: readonly Measurement[]): string {
  const latency = (figures: Figures | undefined): string =>
    figures ? `${figure(figures.medianMs)} (${figure(figures.p99Ms)})` : '–';
  return [
    'Latency in ms with one client: median (p99).',
    table(measurements, 'medianMs', latency),
    'Requests per second with 16 clients.',
    table(measurements, 'perSecond', (figures) => figure(figures?.perSecond)),
  ].join('\n\n');
}

function table(
  measurements: readonly Measurement[],
  by: 'medianMs' | 'perSecond',
  cell: (figures: Figures | undefined) => string,
): string {
  const ratios = (measurement: Measurement): (number | undefined)[] => {
    const overFloor = speedup(measurement, 'floor', by);
    return [speedup(measurement, 'library', by), overFloor && 1 / overFloor];
  };
  const counted = measurements.filter(({ isAside }) => !isAside);
  const mean = (column: number): string =>
    `**${geometricMean(counted.flatMap((measurement) => ratios(measurement)[column] ?? [])).toFixed(2)}**`;
  const names = Object.keys(TITLES) as SystemName[];
  return markdownTable(
    ['Workload', ...Object.values(TITLES), 'Times as fast as the library', "Times the floor's time"],
    [
      ...measurements.map((measurement) => [
        measurement.isAside ? `${measurement.workload} (in no mean)` : measurement.workload,
        ...names.map((name) => cell(measurement.figures[name])),
        ...ratios(measurement).map((ratio) => ratio?.toFixed(2) ?? '–'),
      ]),
      ['**geometric mean**', '', '', '', mean(0), mean(1)],
    ],
  );
}
