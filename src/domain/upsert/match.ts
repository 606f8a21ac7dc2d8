import { compareText, groupBy, isPresent } from '../../common/collections.js';
import { badInput, errorAt, preview } from '../../common/errors.js';
import { getOwn, isObject } from '../../common/json.js';
import type { Properties, StoredRecord } from '../../store/document.js';
import type { Draft, ImportDraft } from '../records/create.js';
import type { Writer } from '../write/writer.js';
import { readCandidates } from './candidates.js';
import { ContentIndex } from './content-index.js';
import { fingerprint, fingerprintOfAll } from './fingerprint.js';
import type { Upsert } from './options.js';
import type { Target, Targets } from './target.js';

/** The drafts that share one key, and the stored record that has it. */
export interface KeyGroup {
  readonly key: string;
  readonly drafts: readonly [Draft, ...Draft[]];
  stored: StoredRecord | undefined;
}

/** Whether a nested draft says enough to be looked up across its label. A null key tells nothing apart. */
export function hasKey(draft: ImportDraft, { keys }: Upsert): boolean {
  if (draft.id !== undefined) return true;
  // An entry is known by its key in its own map.
  if (draft.isEntry) return false;
  const { data } = draft.properties;
  return keys.length === 0 ? Object.keys(data).length > 0 : keys.every((key) => isPresent(getOwn(data, key)));
}

export function requireKey(draft: Draft, { keys }: Upsert, option = 'mergeBy'): void {
  const fault = faultInKey(draft, keys);
  if (fault) throw badInput(`${draft.path}.${fault.name}`, `is a ${option} key, but ${fault.problem}`);
}

/** A part may be null beside a filled one. A key of nulls alone would match any record that lacks it. */
function faultInKey(
  { id, properties, declared }: Draft,
  keys: readonly string[],
): { name: string; problem: string } | undefined {
  const partOf = (name: string): unknown => (name === '__id' ? id : getOwn(properties.data, name));
  const isBlank = (name: string): boolean => isObject(declared) && getOwn(declared, name) === 'null';
  const absent = keys.find((name) => partOf(name) === undefined && !isBlank(name));
  if (absent !== undefined) return { name: absent, problem: 'the data lacks it.' };
  const [name] = keys;
  if (name === undefined || keys.some((key) => isPresent(partOf(key)))) return undefined;
  return { name, problem: `${keys.length > 1 ? 'none of the keys has a' : 'it has no'} value.` };
}

/** The target of each draft: the locked record that has its key, or a new one. */
export async function findByKey(
  writer: Writer,
  targets: Targets,
  drafts: readonly Draft[],
  upsert: Upsert,
): Promise<Map<Draft, Target>> {
  const found = new Map<Draft, Target>();
  for (const { stored, drafts: alike } of await lockByKey(writer, drafts, upsert)) {
    const target = targets.byKey(stored, alike.find(({ id }) => id) ?? alike[0]);
    for (const draft of alike) found.set(draft, target);
  }
  return found;
}

/**
 * Groups drafts by key and locks each key's record. A key that has none is locked itself and looked
 * up again, so that of two upserts of a new key, on any gateways, the second finds what the first made.
 */
export async function lockByKey(
  writer: Writer,
  drafts: readonly Draft[],
  upsert: Upsert,
): Promise<KeyGroup[]> {
  const groups = [...groupBy(drafts, (draft) => `${draft.label}\0${keyOf(draft, upsert)}`)].map(
    ([key, same]): KeyGroup => ({
      key: key.slice(key.indexOf('\0') + 1),
      drafts: same as [Draft, ...Draft[]],
      stored: undefined,
    }),
  );
  const byId = groups.filter(({ drafts: [first] }) => isMatchedById(first, upsert));
  const byValue = groups.filter(({ drafts: [first] }) => !isMatchedById(first, upsert));
  await lockById(writer, byId, upsert);

  const reserved = new Set<KeyGroup>();
  // In one order everywhere, because a seek in a unique index locks its value.
  let open = byValue.toSorted((a, b) => compareText(a.key, b.key));
  while (open.length > 0) {
    for (const [label, some] of groupBy(open, ({ drafts: [first] }) => first.label))
      await matchByValue(writer, upsert.anyLabel ? [] : [label], some, upsert);
    await writer.lock(open.flatMap(({ stored }) => stored?.id ?? []));
    const unsettled = open.filter((group) => {
      // Another write may have changed a match while we waited for it.
      const { stored } = group;
      return stored ? !writer.isCurrent(stored) : !reserved.has(group);
    });
    const unmatched = unsettled.filter(({ stored }) => !stored);
    await reserve(writer, unmatched);
    for (const group of unmatched) reserved.add(group);
    // Rows without mergeBy keys compete for records, so they are matched all together.
    open = upsert.keys.length === 0 && unsettled.length > 0 ? open : unsettled;
  }
  return groups;
}

async function lockById(writer: Writer, groups: readonly KeyGroup[], { anyLabel }: Upsert): Promise<void> {
  await reserve(writer, groups);
  await writer.lock(groups.map(({ drafts: [first] }) => first.id as string));
  for (const group of groups) {
    const [{ id, label }] = group.drafts;
    const held = writer.held(id as string);
    group.stored = anyLabel || held?.label === label ? held : undefined;
  }
}

/**
 * Locks the keys without their label, so that an upsert that matches any label waits for one that names a
 * label.
 */
function reserve(writer: Writer, groups: readonly KeyGroup[]): Promise<void> {
  return writer.lockKeys(groups.map(({ key }) => `upsert ${key}`));
}

function isMatchedById(draft: Draft, { keys }: Upsert): boolean {
  if (draft.id === undefined) return false;
  return keys.length === 0 || keys.includes('__id') || faultInKey(draft, keys) !== undefined;
}

function keyOf(draft: Draft, upsert: Upsert): string {
  if (isMatchedById(draft, upsert)) return `#${draft.id}`;
  return upsert.keys.length === 0
    ? fingerprintOfAll(draft.properties)
    : fingerprint(draft.properties, upsert.keys);
}

async function matchByValue(
  writer: Writer,
  labels: readonly string[],
  groups: readonly KeyGroup[],
  upsert: Upsert,
): Promise<void> {
  const firsts = groups.map(({ drafts: [first] }) => first);
  const names = upsert.keys.length > 0 ? upsert.keys : Object.keys(firsts[0]?.properties.data ?? {});
  const found = await readCandidates(writer, labels, firsts, names);
  const candidates = (await upsert.narrow?.(found)) ?? found;
  if (upsert.keys.length > 0) {
    const byKey = groupBy(candidates, (record) => fingerprint(record, upsert.keys));
    for (const group of groups) group.stored = theOnly(byKey.get(group.key) ?? [], group);
  } else {
    matchByContent(candidates, groups, upsert);
  }
}

/**
 * Exact matches go first and then the fullest rows, and each keeps its record from the rest. So a
 * second run finds what the first one did, though the other rows have become records meanwhile.
 */
function matchByContent(
  candidates: readonly StoredRecord[],
  groups: readonly KeyGroup[],
  upsert: Upsert,
): void {
  const oldestFirst = candidates.toSorted((a, b) => compareText(a.id, b.id));
  const index = new ContentIndex((record: StoredRecord) => record, oldestFirst);
  const contentOf = ({ drafts: [first] }: KeyGroup): Properties => first.properties;
  const sizeOf = (group: KeyGroup): number => Object.keys(contentOf(group).data).length;

  for (const group of groups) group.stored = theOnly([...index.exactly(contentOf(group))], group);
  const claimed = new Set(groups.map(({ stored }) => stored));
  for (const group of groups.filter(({ stored }) => !stored).sort((a, b) => sizeOf(b) - sizeOf(a))) {
    const matches = [...index.containing(contentOf(group))];
    const free = matches.filter((record) => !claimed.has(record));
    // Rewriting one record for two different rows would lose one of them.
    group.stored = theOnly(free, group) ?? (upsert.strategy === 'append' ? matches[0] : undefined);
    claimed.add(group.stored);
  }
}

function theOnly(matches: readonly StoredRecord[], { drafts: [first] }: KeyGroup): StoredRecord | undefined {
  if (matches.length <= 1) return matches[0];
  const ids = matches
    .slice(0, 2)
    .map(({ id }) => preview(id))
    .join(' and ');
  throw errorAt(
    'NOT_UNIQUE',
    first.path,
    `${matches.length} records match, such as ${ids}. Give mergeBy keys that tell them apart.`,
  );
}
