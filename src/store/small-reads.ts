import { isInt } from 'neo4j-driver';
import { Cypher, cypher, integer, print, replaceParts, variable } from './cypher.js';
import { type PlanTally, ROWS_WORTH_A_PLAN } from './plan-tally.js';
import { LIST_COLUMNS } from './results.js';
import type { Likeness, Read } from './shared-reads.js';

// Most of a small read's time goes into having a statement at all. So those that differ only in their values,
// as when users each ask for their own newest records, run as the rows of one statement.

/**
 * A statement that is little work, whatever its values. It must end in `returnLists`, and each of its
 * subqueries must import every variable.
 */
export class SmallRead extends Cypher {
  constructor({ texts, values }: Cypher) {
    super(texts, values);
  }
}

/** Neo4j runs a statement on one core, and would plan it again for lists of more than ten. */
const MOST_READS = 10;
/** Sharing needs a plan of its own, which this many reads win back. */
export const READS_WORTH_A_PLAN = 100;
/** Reads that keep Neo4j busy for longer are not small after all, as where an index holds many lists. */
const LONGEST_WORK_MS = 25;
/** All that a reader can lose to the others. It leaves time for planning. */
const LONGEST_RUN_MS = 1000;

export function smallReads(tally: PlanTally): Likeness {
  return {
    mostReads: MOST_READS,
    keyOf({ cypher: read, statement: { text, parameters } }) {
      if (!(read instanceof SmallRead)) return undefined;
      tally.add(text, ROWS_WORTH_A_PLAN / READS_WORTH_A_PLAN);
      return tally.isWorthAPlan(text) ? Object.values(parameters).filter(isInt).join() + text : undefined;
    },
    async answer(reads, bounds, run) {
      const all = inOneStatement(reads.map((read) => read.cypher));
      let isQuick = false;
      try {
        const ms = Math.min(bounds.ms, LONGEST_RUN_MS);
        const { records, summary } = await run({
          cypher: all,
          statement: print(all),
          bounds: { ...bounds, ms },
        });
        isQuick = Number(summary.resultConsumedAfter) <= LONGEST_WORK_MS;
        return reads.map((_, reader) => ({
          summary,
          records: records.filter((row) => row.get(2) === reader),
        }));
      } finally {
        if (!isQuick) tally.forget((reads[0] as Read).statement.text);
      }
    },
  };
}

/** Each value becomes a list with an item for each reader. `LIMIT` takes no variable, so the integers must be equal. */
function inOneStatement(reads: readonly Cypher[]): Cypher {
  const reader = variable('reader');
  const values = reads.map(valuesIn);
  let next = 0;
  const forReader = replaceParts(reads[0] as Cypher, (part) => {
    if (part instanceof Cypher) return undefined;
    const place = next++;
    return isInt(part) ? undefined : cypher`${values.map((own) => own[place])}[${reader}]`;
  });
  return cypher`UNWIND range(0, ${integer(reads.length - 1)}) AS ${reader} CALL (${reader}) {
${forReader}
} RETURN ${LIST_COLUMNS}, ${reader}`;
}

function valuesIn(part: unknown): unknown[] {
  return part instanceof Cypher ? part.values.flatMap(valuesIn) : [part];
}
