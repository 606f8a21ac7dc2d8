import { distinct } from '../../search/reference/lists.js';
import type { GraphRecord, Input, Relationship } from '../../search/reference/model.js';
import { matches } from '../../search/reference/where.js';
import { type Link, sameLink, type Transaction } from './transaction.js';

/** A failure that ends a write for a reason other than the rules. Its message is the code. */
export class Stopped extends Error {}

/** What each action does, by its name in a batch. Each looks only at what the caller can see. */
export const ACTIONS: Record<string, (tx: Transaction, input: Input) => void> = {
  create(tx, { label, data, parentId, relationshipType }) {
    if (parentId) seen(tx, parentId);
    const id = create(tx, label, data);
    if (parentId) tx.link({ source: parentId, type: relationshipType, target: id });
  },
  createMany(tx, { label, data, options }) {
    const writes: (() => string)[] = data.map((row: Input) => planMerge(tx, label, row, options));
    const links = tx.view.relationships;
    const written = writes.map((write) => write());
    if (options?.mergeStrategy !== 'REWRITE') return;
    // A flat row has no children, so those that were imported go.
    for (const link of links) if (written.includes(link.source) && link.places?.length) tx.unlink(link);
  },
  upsert: (tx, { label, data, options }) => void planMerge(tx, label, data, options)(),
  update: (tx, { id, ...changes }) => update(tx, seen(tx, id), changes),
  updateMany(tx, { query, ...changes }) {
    for (const record of matching(tx, query)) update(tx, record, changes);
  },
  set: (tx, { id, data }) => tx.replace(seen(tx, id).id, data),
  delete(tx, { ids, query, cascade }) {
    const roots = matching(tx, query ?? { where: { $id: { $in: ids } } }).map(({ id }) => id);
    tx.delete(cascade ? withOrphans(tx, roots) : roots);
  },
  attach(tx, { source, targets, type, data, direction }) {
    for (const id of [source, ...targets]) seen(tx, id);
    for (const target of targets)
      tx.link(
        direction === 'IN' ? { source: target, type, target: source, data } : { source, type, target, data },
      );
  },
  detach(tx, { source, targets, types }) {
    const joins = (near: string, far: string) => near === source && targets.includes(far);
    for (const link of tx.view.relationships) {
      const isBetween = joins(link.source, link.target) || joins(link.target, link.source);
      if (isBetween && (types?.includes(link.type) ?? true)) tx.unlink(link);
    }
  },
  attachMany(tx, input) {
    for (const link of joined(tx, input)) if (!existing(tx, link)) tx.link(link);
  },
  detachMany(tx, input) {
    for (const link of joined(tx, input)) if (existing(tx, link)) tx.unlink(link);
  },
  retypeRelationships(tx, { from, to, source, target }) {
    const isAt = (side: Input, id: string) => matching(tx, side).some((record) => record.id === id);
    const renamed = tx.view.relationships.filter(
      (link) => link.type === from && isAt(source, link.source) && isAt(target, link.target),
    );
    for (const link of renamed) {
      tx.unlink(link);
      const places = [...(existing(tx, { ...link, type: to })?.places ?? []), ...(link.places ?? [])];
      tx.link({ ...link, type: to, places });
    }
  },
  importJson(tx, { label, data: { Card: cards, ...own }, options }) {
    const writes = [
      planMerge(tx, label, own, options),
      ...cards.map((card: Input) => planMerge(tx, 'Card', card, options)),
    ];
    const links = tx.view.relationships;
    const [parent, ...children] = writes.map((write) => write());
    const placed = links.filter(({ source, places }) => source === parent && places?.length);
    placeChildren(tx, parent, children, placed, options);
  },
};

function seen(tx: Transaction, id: string): GraphRecord {
  const record = tx.visible.records.find((each) => each.id === id);
  if (!record) throw new Stopped('NOT_FOUND');
  return record;
}

function matching(tx: Transaction, { labels, where }: Input): GraphRecord[] {
  const { view } = tx;
  return view.records.filter((each) => (labels?.includes(each.label) ?? true) && matches(view, each, where));
}

const existing = (tx: Transaction, link: Link) => tx.now.relationships.find((each) => sameLink(each, link));

let unnamed = 0;

function create(tx: Transaction, label: string, { __id = `unnamed ${unnamed++}`, ...data }: Input): string {
  tx.create(__id, label, data);
  return __id;
}

function update(tx: Transaction, record: GraphRecord, { data, unset = [], increment = {} }: Input): void {
  const sum = ([name, amount]: [string, any]) => [name, ((record.data[name] as number) ?? 0) + amount];
  const removed = unset.map((name: string) => [name, undefined]);
  tx.update(record.id, {
    ...data,
    ...Object.fromEntries([...Object.entries(increment).map(sum), ...removed]),
  });
}

/** Looks for the match now, and gives the function that writes the record and returns its id. */
function planMerge(tx: Transaction, label: string, data: Input, options: Input = {}): () => string {
  const [key] = options.mergeBy ?? [];
  const [match, second] = key ? matching(tx, { labels: [label], where: { [key]: data[key] } }) : [];
  if (second) throw new Stopped('NOT_UNIQUE');
  return () => {
    if (!match) return create(tx, label, data);
    if (options.mergeStrategy === 'REWRITE') tx.replace(match.id, data);
    else tx.update(match.id, data);
    return match.id;
  };
}

/** The imported children come first. Under APPEND those that were there follow, and under REWRITE they go. */
function placeChildren(
  tx: Transaction,
  source: string,
  children: string[],
  placed: Relationship[],
  { relationshipType: type, mergeStrategy }: Input,
): void {
  const positionOf = ({ places }: Relationship) => places?.[0]?.position as number;
  const others = placed.toSorted((a, b) => positionOf(a) - positionOf(b));
  const laid: Link[] = children.map((target) => ({ source, type, target }));
  const kept = mergeStrategy === 'REWRITE' ? [] : others.filter(({ target }) => !children.includes(target));
  const wanted = [...laid, ...kept];
  for (const [position, link] of wanted.entries()) {
    const old = existing(tx, link);
    if (!old || positionOf(old) !== position)
      tx.link({ ...link, places: [{ key: 'Card', position, inList: true }] });
  }
  for (const link of others.filter((old) => !wanted.some((each) => sameLink(each, old)))) {
    if (mergeStrategy === 'REWRITE') tx.unlink(link);
    else tx.link({ ...link, places: [] });
  }
}

function joined(tx: Transaction, { source, target, type }: Input): Link[] {
  const side = ({ label, where }: Input) => matching(tx, { labels: [label], where });
  return side(source).flatMap((near) =>
    side(target)
      .filter(({ data }) => source.key in near.data && near.data[source.key] === data[target.key])
      .map((far) => ({ source: near.id, type, target: far.id })),
  );
}

/** The roots, and their imported descendants that no surviving record points to. */
function withOrphans(tx: Transaction, roots: string[]): string[] {
  const { relationships } = tx.view;
  const reached = new Set(roots);
  for (const id of reached)
    for (const { source, target, places } of relationships)
      if (source === id && places?.length) reached.add(target);
  let doomed = [...reached];
  const isSpared = (id: string) =>
    !roots.includes(id) &&
    relationships.some(({ source, target }) => target === id && !doomed.includes(source));
  while (doomed.some(isSpared)) doomed = doomed.filter((id) => !isSpared(id));
  return distinct(doomed);
}
