const MOST_SHOWN = 8;

/** The product has broken a promise. Any other error is a fault of the soak or of its machine. */
export class Violation extends Error {}

/** What each check has found wrong, under the promise that it checks. */
export type Findings = Readonly<Record<string, readonly string[]>>;

export function requireNone(findings: Findings): void {
  const lines = Object.entries(findings)
    .filter(([, problems]) => problems.length > 0)
    .flatMap(([promise, problems]) => [
      `Not true: ${promise}.`,
      ...problems.slice(0, MOST_SHOWN).map((problem) => `  ${problem}`),
      ...(problems.length > MOST_SHOWN ? [`  and ${problems.length - MOST_SHOWN} more`] : []),
    ]);
  if (lines.length > 0) throw new Violation(lines.join('\n'));
}

export function show(value: unknown): string {
  return JSON.stringify(value) ?? 'nothing';
}
