import { readFileSync } from 'node:fs';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const MAKES_INDEXES = /createIndex|(unique|indexed): true/;
/** These make and drop indexes all the time. */
const MAKES_MANY_INDEXES =
  /\/(models\/(indexes|automatic-indexes|index-kinds|indexed-search)|release\/data|cli\/definitions|service\/root-fields|small-pages|backup|deleting|rules\/indexed)\.test\.ts$/;
/** These make indexes through a helper or a manual. */
const MAKES_INDEXES_UNSEEN =
  /\/(docs|cli\/manual|inference|restore|service\/names|random-writes|deep-rules)\.test\.ts$/;
/** Vitest goes by file size until it has timed a run, and these are short files that take long. */
const SLOW = /(against-reference|laws|manual|any-json|bank|release\/api)\.test\.ts$/;

function rankOf({ moduleId }: TestSpecification): number {
  if (MAKES_MANY_INDEXES.test(moduleId)) return 0;
  // They name indexes but make none here (the law only on later seeds), and reuse their costly plans.
  if (/\/rules\/(read-law|root-fields)\.test\.ts$/.test(moduleId)) return 2;
  if (MAKES_INDEXES_UNSEEN.test(moduleId) || MAKES_INDEXES.test(readFileSync(moduleId, 'utf8'))) return 1;
  return SLOW.test(moduleId) ? 2 : 3;
}

/**
 * Each index that is made or dropped empties Neo4j's plan cache, so the files that do that most go first,
 * and the others keep their plans. Then come the slow ones, so that no core is idle at the end.
 */
export class IndexesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const ranks = new Map(files.map((file) => [file, rankOf(file)]));
    return (await super.sort(files)).sort((a, b) => ranks.get(a) - ranks.get(b));
  }
}
