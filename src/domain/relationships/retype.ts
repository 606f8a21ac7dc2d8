import type { Writer } from '../project/writer.js';
import { checkLabel } from '../values/names.js';
import { linksToChange, mergeLinks } from './links.js';
import { type LinkFilter, matchLinks } from './list.js';

export interface RetypeInput extends Pick<LinkFilter, 'source' | 'target'> {
  readonly from: string;
  readonly to: string;
}

/** Gives the number of relationships renamed. One whose new type already joins its ends merges into that. */
export async function retypeRelationships(
  writer: Writer,
  { from, to, source, target }: RetypeInput,
): Promise<number> {
  const type = checkLabel(to, 'to');
  const match = matchLinks(writer.project, { types: [checkLabel(from, 'from')], source, target });
  if (from === to) return 0;

  await writer.lock((await linksToChange(writer, match)).flatMap((link) => [link.source, link.target]));
  // Read again under the locks: their data may have changed while we waited.
  const links = (await linksToChange(writer, match)).filter(
    (link) => writer.held(link.source) && writer.held(link.target),
  );
  await writer.removeLinks(links);
  await mergeLinks(
    writer,
    links.map((link) => ({ ...link, type })),
  );
  return links.length;
}
