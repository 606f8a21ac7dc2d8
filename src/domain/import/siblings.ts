import { groupBy } from '../../common/collections.js';
import type { Draft } from '../records/create.js';
import { ContentIndex } from '../upsert/content-index.js';
import { fingerprintOfAll } from '../upsert/fingerprint.js';
import type { Target } from '../upsert/target.js';

/** The children that one parent has had under one key: where a listed draft without a key finds its record. */
export class Siblings extends ContentIndex<Target> {
  constructor(children: Iterable<Target>) {
    super(({ properties }) => properties, children);
  }

  /** Pairs drafts with siblings, one to one. Exact matches go first, so that a looser one cannot take theirs. */
  match(drafts: readonly Draft[], taken: Iterable<Target>): Map<Draft, Target> {
    const claimed = new Set(taken);
    const matches = new Map<Draft, Target>();
    const alike = [
      ...groupBy(drafts, ({ label, properties }) => `${label}\0${fingerprintOfAll(properties)}`).values(),
    ];
    for (const lookup of ['exactly', 'containing'] as const) {
      for (const group of alike) {
        const open = group.filter((draft) => !matches.has(draft));
        const [first] = open;
        if (!first) continue;
        const free = this[lookup](first.properties).filter(
          (target) => target.label === first.label && !claimed.has(target),
        );
        for (const [i, target] of free.slice(0, open.length).entries()) {
          matches.set(open[i] as Draft, target);
          claimed.add(target);
        }
      }
    }
    return matches;
  }
}
