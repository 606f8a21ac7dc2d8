import { getOrAdd } from '../../common/collections.js';

/** Gathers the warnings of an import's batches, so that they read like those of a single import. */
export class BatchWarnings {
  #batches = 0;
  readonly #byProblem = new Map<string, { readonly first: string; batches: number }>();

  add(warnings: readonly string[]): void {
    this.#batches++;
    for (const first of warnings)
      getOrAdd(this.#byProblem, problemOf(first), () => ({ first, batches: 0 })).batches++;
  }

  /** Each problem once. A warning that an option found nothing to do counts only if every batch gave it. */
  get texts(): string[] {
    return [...this.#byProblem.values()].flatMap(({ first, batches }) => {
      if (first.startsWith('options.')) return batches >= this.#batches ? first : [];
      return batches > 1 ? `${first} Later transactions had the same warning.` : first;
    });
  }
}

/** A warning without its place, and without the values and counts that differ from batch to batch. */
function problemOf(warning: string): string {
  if (warning.startsWith('options.')) return warning;
  const problem = warning.slice(warning.indexOf(': ') + 2);
  return problem.replace(/ So (?:is|are) \d+ more such \w+\./, '').replace(/\S*\d\S*/g, '');
}
