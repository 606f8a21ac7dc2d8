import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { findLinks } from '../../store/changes.js';
import { type Cypher, cypher, integer } from '../../store/cypher.js';
import { decodeLink, type Link, type LinkEnds, type LinkRow, linkKey } from '../../store/document.js';
import { eachRecord, linkRow } from '../../store/layout.js';
import { listOf, returnList } from '../../store/results.js';
import type { Direction } from '../project/catalog.js';
import type { Writer } from '../project/writer.js';
import { mergeProperties } from '../values/properties.js';

/** Writes links between locked records. Where one exists already, their data and places are merged. */
export async function mergeLinks(writer: Writer, links: readonly Link[]): Promise<Link[]> {
  const { writtenLinks, project } = writer;
  const unknown = links.filter((link) => !writtenLinks.knows(link));
  const rows =
    unknown.length === 0 ? [] : listOf<LinkRow>(await writer.read(findLinks(project.name, unknown)));
  const stored = byEnds(rows.map(decodeLink));

  return links.map((link) => {
    const existing = writtenLinks.knows(link) ? writtenLinks.find(link) : stored.get(linkKey(link));
    if (!existing) {
      writer.addLink(link);
      return link;
    }
    const { data, types } = mergeProperties(existing, link);
    const merged = { ...link, data, types, places: [...existing.places, ...link.places] };
    writer.rewriteLink(merged);
    return merged;
  });
}

/** The links `r` that a match finds, for a write to work on. */
export async function linksToChange(writer: Writer, match: Cypher): Promise<Link[]> {
  const { limits } = writer.project;
  const result = await writer.read(cypher`${match}
WITH DISTINCT r LIMIT ${integer(limits.importRecords + 1)} ${returnList(linkRow(cypher`r`))}`);
  const rows = listOf<LinkRow>(result);
  if (rows.length > limits.importRecords)
    throw limitExceeded(limits, 'importRecords', 'Change fewer relationships at a time.');
  return rows.map(decodeLink);
}

/** The links that leave these records and meet a condition on `r`. */
export function linksFrom(writer: Writer, ids: readonly string[], condition: Cypher): Promise<Link[]> {
  return linksToChange(
    writer,
    cypher`${eachRecord(cypher`n`, writer.project.name, ids)} MATCH (n)-[r]->() WHERE ${condition}`,
  );
}

export function byEnds<T extends LinkEnds>(links: readonly T[]): Map<string, T> {
  return new Map(links.map((link) => [linkKey(link), link]));
}

/** The true ends of a relationship that was described from `source`'s side. */
export function oriented(
  source: string,
  target: string,
  direction: Maybe<Direction>,
): Pick<Link, 'source' | 'target'> {
  return direction === 'in' ? { source: target, target: source } : { source, target };
}
