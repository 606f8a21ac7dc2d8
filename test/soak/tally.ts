import { type Finished, type Outcome, VERDICTS } from './operation.js';

type Counts = Record<Outcome['verdict'] | 'in doubt, stored' | 'by users', number>;

const COLUMNS = [...VERDICTS, 'in doubt, stored', 'by users'] as const;
const none = () => Object.fromEntries(COLUMNS.map((column) => [column, 0])) as Counts;

/** What a run has done, as far as it has been audited. */
export class Tally {
  operations = 0;
  readonly kinds = new Map<string, Counts>();
  readonly reasons = new Map<string, number>();
  readonly faults = { 'gateways killed': 0, 'Neo4j killed': 0, 'commit replies dropped': 0 };
  readonly watched = { 'feed entries replayed': 0, 'live answers': 0 };

  add(finished: readonly Finished[], marks: ReadonlyMap<number, number>): void {
    this.operations += finished.length;
    for (const { number, kind, caller, verdict, reason } of finished) {
      const counts = this.kinds.get(kind.name) ?? none();
      this.kinds.set(kind.name, counts);
      counts[verdict]++;
      if (verdict === 'in doubt' && marks.has(number)) counts['in doubt, stored']++;
      if (caller !== 'write') counts['by users']++;
      if (verdict === 'refused' && reason) this.reasons.set(reason, (this.reasons.get(reason) ?? 0) + 1);
    }
  }

  toString(): string {
    const total = none();
    for (const counts of this.kinds.values()) for (const column of COLUMNS) total[column] += counts[column];
    const row = (name: string, cell: (column: keyof Counts) => string | number) =>
      name.padEnd(20) + COLUMNS.map((column) => String(cell(column)).padStart(column.length + 3)).join('');
    const list = (counts: Iterable<[string, number]>) =>
      [...counts].map(([name, n]) => `${name} ${n}`).join(', ');
    const rows = [...[...this.kinds].sort(([a], [b]) => a.localeCompare(b)), ['all', total] as const];
    return [
      row('', (column) => column),
      ...rows.map(([name, counts]) => row(name, (column) => counts[column])),
      '',
      `Refusals: ${list([...this.reasons].sort(([, a], [, b]) => b - a))}`,
      `Faults: ${list(Object.entries(this.faults))}`,
      `Watched: ${list(Object.entries(this.watched))}`,
    ].join('\n');
  }
}
