/** About as many rows as it takes to win back the time that Neo4j spends planning a statement. */
export const ROWS_WORTH_A_PLAN = 1500;
const MOST_KINDS = 1000;

/**
 * A statement that names its keys or labels runs faster, but Neo4j must plan it for each set of names.
 * So this counts the rows of each kind of work, and only the common kinds get such a statement.
 */
export class PlanTally {
  readonly #rows = new Map<string, number>();

  add(kind: string, rows: number): void {
    if (this.#rows.size >= MOST_KINDS) this.#rows.clear();
    this.#rows.set(kind, (this.#rows.get(kind) ?? 0) + rows);
  }

  forget(kind: string): void {
    this.#rows.delete(kind);
  }

  isWorthAPlan(kind: string): boolean {
    return (this.#rows.get(kind) ?? 0) >= ROWS_WORTH_A_PLAN;
  }
}
