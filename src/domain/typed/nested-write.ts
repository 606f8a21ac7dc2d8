import { compareText, groupBy } from '../../common/collections.js';
import { errorAt, preview } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import {
  NO_PROPERTIES,
  type Relationship,
  relationshipKey,
  type StoredRecord,
  UNPLACED,
} from '../../store/document.js';
import { standingOf } from '../../store/standing.js';
import type { ModelRelation } from '../catalog/catalog.js';
import { readRelation, type Tie } from '../read/relations.js';
import { createDraft, type Draft } from '../records/create.js';
import { checkData, readObject } from '../records/data.js';
import { oriented, relationshipsBetween } from '../relationships/existing.js';
import { checkId, DEFAULT_RELATIONSHIP_TYPE } from '../values/names.js';
import type { Writer } from '../write/writer.js';
import type { Named, RelationEdit, TypedInput } from './input.js';
import { type RankClock, rankClockOf } from './rank-clock.js';

/** A locked record that must exist. To a typed write, a record of another label counts as missing. */
export function requireOfLabel(writer: Writer, label: string, { id, path }: Named): StoredRecord {
  const record = writer.require(id, path);
  if (record.label !== label)
    throw errorAt('NOT_FOUND', path, `there is no ${label} with the id ${preview(id)}.`);
  return record;
}

function draftOf(writer: Writer, label: string, { id, data, path }: TypedInput): Draft {
  const properties = readObject(checkData(data, path, writer.project.limits), path, {
    options: {},
    constraints: writer.constraintsOf(label),
  });
  return { id: id === undefined ? undefined : checkId(id, `${path}.id`), label, properties, path };
}

/** The relationships of one relation of one record, by the id of the related record. */
type Ties = ReadonlyMap<string, readonly Tie[]>;

/** Makes the records and relationships of a nested input, through the writer like any other write. */
export class NestedWrite {
  readonly #clock: RankClock;
  /** By the id of each record that this write created: all its relationships, so Neo4j need not be asked. */
  readonly #ofNew = new Map<string, Map<string, Relationship>>();

  constructor(private readonly writer: Writer) {
    this.#clock = rankClockOf(writer.project.name);
  }

  async create(label: string, input: TypedInput): Promise<StoredRecord> {
    const { limits } = this.writer.project;
    if (this.#ofNew.size >= limits.importRecords)
      throw limitExceeded(limits, 'importRecords', 'Create fewer at a time.');
    const record = createDraft(this.writer, draftOf(this.writer, label, input));
    this.#ofNew.set(record.id, new Map());
    await this.edit(record, input.edits);
    return record;
  }

  /** The record must be locked, and so must every record that the edits name. */
  async edit(record: StoredRecord, edits: readonly RelationEdit[]): Promise<void> {
    for (const edit of edits) await this.#editRelation(record, edit);
  }

  async #editRelation(record: StoredRecord, edit: RelationEdit): Promise<void> {
    const { relation, set, connect, create, before, path } = edit;
    for (const named of [...(set ?? []), ...connect]) requireOfLabel(this.writer, relation.label, named);
    let ties = await this.#removeUnwanted(record, edit);
    if (set) await this.#putInOrder(record, relation, set, ties);

    const following = before ? await this.#lockFrom(before, ties, connect) : [];
    for (const { id, path: place } of connect) {
      const existing = ties.get(id);
      if (!existing) await this.#tie(record, relation, id, place);
      else if (before !== undefined) this.#sendToEnd(existing, place);
    }
    for (const input of create) await this.#createRelated(record, relation, input);

    // The nested edits of a new record may have changed this very list.
    if (following.length > 0 && create.some(({ edits }) => edits.length > 0))
      ties = byFarEnd(await this.#ties(record.id, relation));
    // Ranks leave no room between them, so the newcomers went to the end, and the rest now moves behind them.
    for (const id of following) this.#sendToEnd(ties.get(id) ?? [], `${path}.before`);
  }

  /** Removes what `disconnect` names and what `set` leaves out. Gives the ties that the rest of the edit needs. */
  async #removeUnwanted(
    record: StoredRecord,
    { relation, set, disconnect, connect, before, path }: RelationEdit,
  ): Promise<Ties> {
    // A list may be long, so it is read whole only if the edit depends on its other records.
    const ties =
      set || before
        ? await this.#ties(record.id, relation)
        : await this.#tiesTo(record.id, relation, [...disconnect, ...connect]);
    const [kept, dropped] = [set && idsOf(set), idsOf(disconnect)];
    const isUnwanted = ({ far }: Tie): boolean => dropped.has(far) || kept?.has(far) === false;
    await this.#untie(ties.filter(isUnwanted), relation, path);
    return byFarEnd(ties.filter((tie) => !isUnwanted(tie)));
  }

  /** Relates the records in this order. One that already stands behind its predecessor is not rewritten. */
  async #putInOrder(
    record: StoredRecord,
    relation: ModelRelation,
    order: readonly Named[],
    ties: Ties,
  ): Promise<void> {
    let previous = 0;
    for (const { id, path } of order) {
      const existing = ties.get(id);
      this.#clock.advanceTo(previous);
      if (!existing) previous = await this.#tie(record, relation, id, path);
      else if (relation.multiple) {
        const standing = firstStanding(existing);
        previous = standing > previous && standing !== UNPLACED ? standing : this.#sendToEnd(existing, path);
      }
    }
  }

  /** Locks the end of a list, from `first` on. Gives its ids, without the moved ones and the hidden ones. */
  async #lockFrom(first: Named, list: Ties, moved: readonly Named[]): Promise<string[]> {
    if (!this.writer.held(first.id) || !list.has(first.id))
      throw errorAt('NOT_FOUND', first.path, `${preview(first.id)} is not in this list.`);
    const inOrder = [...list]
      .map(([id, ties]) => ({ id, standing: firstStanding(ties) }))
      .sort((a, b) => a.standing - b.standing || compareText(a.id, b.id));
    this.#clock.advanceTo(inOrder.at(-1)?.standing ?? 0);
    const rest = inOrder.slice(inOrder.findIndex(({ id }) => id === first.id)).map(({ id }) => id);
    await this.writer.lock(rest);
    const movedIds = idsOf(moved);
    return rest.filter((id) => !movedIds.has(id) && this.writer.held(id));
  }

  async #createRelated(record: StoredRecord, relation: ModelRelation, input: TypedInput): Promise<void> {
    const { id } = await this.create(relation.label, input);
    // The new record's own input may have named its parent, and there can be only one such relationship.
    const isTied = tiesAmong(this.#ofNew.get(id)?.values() ?? [], record.id, relation).length > 0;
    if (!isTied) await this.#tie(record, relation, id, input.path);
  }

  /**
   * Adds a relationship at the end of both its lists, and gives its rank. If the relation is single as
   * seen from the far end, the new relationship replaces the one that the far record had.
   */
  async #tie(record: StoredRecord, relation: ModelRelation, far: string, path: string): Promise<number> {
    for (const inverse of this.#singleInverses(record.label, relation)) {
      const replaced = (await this.#ties(far, inverse)).filter((tie) => tie.far !== record.id);
      await this.#untie(replaced, inverse, path);
    }
    const rank = this.#clock.next();
    const relationship = {
      ...oriented(record.id, far, relation.direction),
      type: relation.type ?? DEFAULT_RELATIONSHIP_TYPE,
      places: [],
      ...NO_PROPERTIES,
      ranks: { out: rank, in: rank },
    };
    this.writer.addRelationship(relationship, path);
    this.#note(relationship, 'stored');
    return rank;
  }

  /** Hidden records stay in a list. A single relation with a hidden record cannot be replaced at all. */
  async #untie(ties: readonly Tie[], relation: ModelRelation, path: string): Promise<void> {
    const writer = this.writer;
    await writer.lock(ties.map(({ far }) => far));
    const visible = ties.filter(({ far }) => writer.held(far)).map(({ relationship }) => relationship);
    if (writer.permissions && !relation.multiple && visible.length < ties.length)
      throw errorAt('FORBIDDEN', path, 'would replace a relationship that you cannot see.');
    writer.removeRelationships(visible, path);
    for (const relationship of visible) this.#note(relationship, 'removed');
  }

  /** Moves one related record to the end of the list, and gives its new rank. */
  #sendToEnd(ties: readonly Tie[], path: string): number {
    const rank = this.#clock.next();
    for (const { relationship, direction } of ties) {
      const moved = { ...relationship, ranks: { ...relationship.ranks, [direction]: rank } };
      this.writer.rewriteRelationship(relationship, moved, path);
      this.#note(moved, 'stored');
    }
    return rank;
  }

  /** Keeps `#ofNew` true. */
  #note(relationship: Relationship, fate: 'stored' | 'removed'): void {
    for (const id of [relationship.source, relationship.target]) {
      const known = this.#ofNew.get(id);
      if (fate === 'stored') known?.set(relationshipKey(relationship), relationship);
      else known?.delete(relationshipKey(relationship));
    }
  }

  /** The single relations of the far label that a new relationship of this relation would be part of. */
  #singleInverses(
    label: string,
    { label: farLabel, type = DEFAULT_RELATIONSHIP_TYPE, direction = 'out' }: ModelRelation,
  ): ModelRelation[] {
    const relations = this.writer.constraintsOf(farLabel).model?.relations ?? [];
    return relations.filter(
      (one) =>
        !one.multiple && one.label === label && (one.type ?? type) === type && one.direction !== direction,
    );
  }

  /** All the ties of a record's relation, including those to records that are hidden from the caller. */
  async #ties(id: string, relation: ModelRelation): Promise<Tie[]> {
    const known = this.#ofNew.get(id);
    if (known)
      return tiesAmong(known.values(), id, relation).filter(
        ({ far }) => this.writer.held(far)?.label === relation.label,
      );
    return (await readRelation(this.writer.unrestricted, [id], relation)).get(id) ?? [];
  }

  /** At least the ties to these other records. */
  async #tiesTo(id: string, relation: ModelRelation, others: readonly Named[]): Promise<Tie[]> {
    if (others.length === 0) return [];
    if (this.#ofNew.has(id)) return this.#ties(id, relation);
    const pairs = others
      .filter((other) => this.writer.held(other.id)?.label === relation.label)
      .flatMap((other) => (['out', 'in'] as const).map((way) => oriented(id, other.id, way)));
    return tiesAmong(await relationshipsBetween(this.writer, pairs), id, relation);
  }
}

function tiesAmong(
  relationships: Iterable<Relationship>,
  id: string,
  { type, direction }: ModelRelation,
): Tie[] {
  return [...relationships].flatMap((relationship): Tie[] => {
    if ((type ?? relationship.type) !== relationship.type) return [];
    if (relationship.source === id && direction !== 'in')
      return [{ relationship, far: relationship.target, direction: 'out' }];
    return relationship.target === id && direction !== 'out'
      ? [{ relationship, far: relationship.source, direction: 'in' }]
      : [];
  });
}

function byFarEnd(ties: readonly Tie[]): Ties {
  return groupBy(ties, ({ far }) => far);
}

function idsOf(named: readonly Named[]): Set<string> {
  return new Set(named.map(({ id }) => id));
}

/** A record that several relationships lead to stands at the first of their places. */
function firstStanding(ties: readonly Tie[]): number {
  return Math.min(...ties.map(({ relationship, direction }) => standingOf(relationship, direction)));
}
