import { parseRelationships, type RelationshipFilter } from '../read/relationships.js';
import { refuseEmptyBlocks } from '../records/matches.js';
import { checkLabel } from '../values/names.js';
import type { Writer } from '../write/writer.js';
import { mergeRelationships, relationshipsToChange } from './existing.js';

export interface RetypeInput extends Pick<RelationshipFilter, 'source' | 'target'> {
  readonly from: string;
  readonly to: string;
}

/** Gives the number of relationships renamed. One whose new type already joins its ends merges into that. */
export async function retypeRelationships(
  writer: Writer,
  { from, to, source, target }: RetypeInput,
): Promise<number> {
  const type = checkLabel(to, 'to');
  const match = parseRelationships(
    { types: [checkLabel(from, 'from')], source, target },
    writer.project.limits,
  );
  for (const end of [match.from, match.to]) await refuseEmptyBlocks(writer, end);
  if (from === to) return 0;

  const found = await relationshipsToChange(writer, match);
  await writer.lock(found.flatMap((relationship) => [relationship.source, relationship.target]));
  // Read again under the locks: their data may have changed while we waited.
  const relationships = (await relationshipsToChange(writer, match)).filter(
    (relationship) => writer.held(relationship.source) && writer.held(relationship.target),
  );
  writer.removeRelationships(relationships);
  await mergeRelationships(
    writer,
    relationships.map((relationship) => ({ ...relationship, type })),
  );
  return relationships.length;
}
