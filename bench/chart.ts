import type { Measurement } from './measure.js';
import { speedup } from './report.js';

const [WIDTH, LEFT, RIGHT, TOP, ROW, BAR] = [720, 180, 50, 64, 34, 12];
const SERIES = [
  { by: 'medianMs', title: 'median latency, one client', colour: '#1f6feb' },
  { by: 'perSecond', title: 'throughput, 16 clients', colour: '#e8912d' },
] as const;

/** Bars of how many times as fast as @neo4j/graphql Recordgate is, as SVG. */
export function chart(all: readonly Measurement[]): string {
  const measurements = all.filter(({ figures }) => figures.library);
  const ratios = measurements.map((measurement) =>
    SERIES.map(({ by }) => speedup(measurement, 'library', by) ?? 0),
  );
  const largest = Math.ceil(Math.max(...ratios.flat()));
  const x = (ratio: number): number => Math.round(LEFT + (ratio / largest) * (WIDTH - LEFT - RIGHT));
  const bottom = TOP + measurements.length * ROW;

  const legend = SERIES.map(
    ({ title, colour }, i) =>
      `<rect x="${LEFT + i * 210}" y="36" width="${BAR}" height="${BAR}" fill="${colour}"/><text x="${LEFT + i * 210 + 18}" y="46">${title}</text>`,
  );
  const rows = measurements.flatMap(({ workload }, row) => [
    `<text x="${LEFT - 10}" y="${TOP + row * ROW + BAR + 4}" text-anchor="end">${workload}</text>`,
    ...SERIES.map(({ colour }, i) => {
      const [ratio, y] = [ratios[row]?.[i] ?? 0, TOP + row * ROW + i * (BAR + 1)];
      const bar = `<rect x="${LEFT}" y="${y}" width="${x(ratio) - LEFT}" height="${BAR}" fill="${colour}"/>`;
      return `${bar}<text x="${x(ratio) + 5}" y="${y + 10}" font-size="11">${ratio.toFixed(1)}×</text>`;
    }),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 26}" font-family="sans-serif" font-size="13" fill="#222">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${LEFT}" y="22" font-size="15" font-weight="bold">Times as fast as @neo4j/graphql</text>`,
    ...legend,
    ...rows,
    `<path d="M${x(1)} ${TOP - 6}V${bottom}" stroke="#222" stroke-dasharray="3"/>`,
    `<text x="${x(1)}" y="${bottom + 16}" text-anchor="middle">same speed</text>`,
    '</svg>\n',
  ].join('\n');
}
