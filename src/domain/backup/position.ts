import { z } from 'zod';
import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { fromOpaque, toOpaque } from '../../common/opaque.js';

/** Where a dump continues. No id is empty, so a `lastId` or `source` of `''` stands before them all. */
const POSITION = z.discriminatedUnion('next', [
  z.object({ next: z.literal('header') }),
  z.object({ next: z.literal('records'), lastId: z.string() }),
  z.object({
    next: z.literal('relationships'),
    lastId: z.string(),
    /**
     * The record whose relationships are being dumped. `after` is Neo4j's id of the last one so far, and is
     * missing once they are all done.
     */
    source: z.string(),
    after: z.string().optional(),
  }),
  z.object({ next: z.literal('end') }),
  z.object({ next: z.literal('nothing') }),
]);

const CURSOR = z.object({ position: POSITION, count: z.int().min(0) });

export type Position = z.infer<typeof POSITION>;
export type PositionIn<Part extends Position['next']> = Extract<Position, { next: Part }>;
/** A position, and the number of entries before it. */
export type Cursor = z.infer<typeof CURSOR>;

export const writeCursor: (cursor: Cursor) => string = toOpaque;

export function readCursor(text: Maybe<string>): Cursor {
  if (!isPresent(text)) return { position: { next: 'header' }, count: 0 };
  const { data } = CURSOR.safeParse(fromOpaque(text));
  if (data) return data;
  throw badInput('after', "is not a cursor of a dump. Pass the previous page's pageInfo.endCursor.");
}
