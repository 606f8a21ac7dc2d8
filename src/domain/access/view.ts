import { distinct, getOrAdd } from '../../common/collections.js';
import type { RelationshipEnds, StoredRecord } from '../../store/document.js';
import { evaluate } from '../query/plan/evaluate.js';
import {
  ALWAYS,
  allOf,
  anyOf,
  type Filter,
  hasId,
  hasLabel,
  isTraversal,
  leavesOf,
  mapLeaves,
  type NamesWhere,
  NEVER,
  not,
} from '../query/plan/filter.js';
import type { Sight } from '../query/plan/restrict.js';
import type { Permissions, RecordGrant } from './permissions.js';

/** What a user's write has done so far. */
export interface WriteSoFar {
  /** The label of each record that it created, by id. The user sees these records whole until the commit. */
  readonly records: ReadonlyMap<string, string>;
  /** The relationships that it created. They grant nothing on the records that were there before. */
  readonly relationships: readonly RelationshipEnds[];
  /**
   * For each part of a rule that leads to other records: whether it held before the write, by the id of each
   * locked record.
   */
  readonly verdicts: ReadonlyMap<Filter, ReadonlyMap<string, boolean>>;
}

const views = new WeakMap<Permissions, View>();

/** The view outside any write. */
export function viewOf(permissions: Permissions): View {
  return getOrAdd(views, permissions, () => new View(permissions));
}

/** A project as one user may read it: filters for Neo4j to apply, and the properties to keep of what it returns. */
export class View implements Sight {
  readonly #grants = new Map<string, RecordGrant[]>();
  readonly #questions = new Map<string, Filter[]>();

  constructor(
    private readonly permissions: Permissions,
    private readonly write?: WriteSoFar,
  ) {}

  labels(among: readonly string[] | undefined): string[] {
    const created = new Set(this.write?.records.values());
    return distinct(among ?? [...this.permissions.labels, ...created]).filter(
      (label) => created.has(label) || this.#grantsOn(label).length > 0,
    );
  }

  visible(labels: readonly string[] | undefined): Filter {
    return this.#whereAny(labels, () => true);
  }

  readable(labels: readonly string[] | undefined, name: string): Filter {
    const allows = ({ fields }: RecordGrant): boolean => fields?.includes(name) ?? true;
    return this.labels(labels).every((label) => this.#grantsOn(label).every(allows))
      ? ALWAYS
      : this.#whereAny(labels, allows);
  }

  readableNames(labels: readonly string[] | undefined): NamesWhere[] | undefined {
    const entries = this.labels(labels).flatMap((label) =>
      this.#grantsOn(label).map(({ where, fields }) => ({
        filter: allOf([hasLabel([label]), where]),
        names: fields,
      })),
    );
    return entries.some(({ names }) => names)
      ? [...entries, { filter: this.#isCreated(), names: undefined }]
      : undefined;
  }

  /**
   * The filters that Neo4j must evaluate for each record that it returns, by label, so that `show` knows
   * which rules match. They are needed only where a label's rules give different properties, and only for the
   * parts of those rules that lead to other records.
   */
  get questions(): Map<string, Filter[]> {
    const asked = this.labels(undefined).map((label) => [label, this.#questionsOn(label)] as const);
    return new Map(asked.filter(([, questions]) => questions.length > 0));
  }

  /**
   * A fetched record without the properties that the user may not read. Rules are judged again on the
   * document itself, because a write can commit between Neo4j's filter and its fetch.
   */
  show(record: StoredRecord, verdicts: readonly boolean[]): StoredRecord {
    if (this.write?.records.has(record.id)) return record;
    const grants = this.#grantsOn(record.label);
    const questions = this.#questionsOn(record.label);
    const matches = ({ where }: RecordGrant): boolean =>
      (questions.length === 0 && traversalsIn(where).length > 0) ||
      evaluate(where, record, (traversal) => verdicts[questions.indexOf(traversal)] === true);
    return withOnly(record, fieldsOf(grants.filter(matches)));
  }

  #questionsOn(label: string): Filter[] {
    return getOrAdd(this.#questions, label, () => {
      const grants = this.#grantsOn(label);
      const differ = distinct(grants.map(({ fields }) => JSON.stringify(fields))).length > 1;
      return differ ? grants.flatMap(({ where }) => traversalsIn(where)) : [];
    });
  }

  #whereAny(labels: readonly string[] | undefined, counts: (grant: RecordGrant) => boolean): Filter {
    const perLabel = this.labels(labels).map((label) => {
      const granted = anyOf(
        this.#grantsOn(label)
          .filter(counts)
          .map(({ where }) => where),
      );
      return labels?.length === 1 ? granted : allOf([hasLabel([label]), granted]);
    });
    return anyOf([this.#isCreated(), ...perLabel]);
  }

  #isCreated(): Filter {
    return amongIds([...(this.write?.records.keys() ?? [])]);
  }

  #grantsOn(label: string): RecordGrant[] {
    const write = this.write;
    return getOrAdd(this.#grants, label, () =>
      this.permissions
        .onRecords('READ', label)
        .map((grant) => (write ? { ...grant, where: beforeWrite(grant.where, write) } : grant)),
    );
  }
}

/** The parts of a filter that lead to other records. */
export function traversalsIn(filter: Filter): Filter[] {
  return leavesOf(filter).filter(isTraversal);
}

/** The properties that rules allow between them. Undefined means all. */
export function fieldsOf(grants: readonly RecordGrant[]): readonly string[] | undefined {
  return grants.some(({ fields }) => !fields) ? undefined : grants.flatMap(({ fields }) => fields ?? []);
}

export function withOnly(record: StoredRecord, names: readonly string[] | undefined): StoredRecord {
  if (!names) return record;
  const kept = <T>(all: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
  return { ...record, data: kept(record.data), types: kept(record.types) };
}

function amongIds(ids: readonly string[]): Filter {
  return ids.length === 0 ? NEVER : hasId(ids);
}

/**
 * Rewrites a filter so that it sees related records as they were before the write. It uses the verdicts that
 * were taken beforehand, and for other records leaves out the write's new relationships.
 */
function beforeWrite(filter: Filter, { relationships, verdicts }: WriteSoFar): Filter {
  return mapLeaves(filter, (leaf) => {
    const known = [...(verdicts.get(leaf) ?? [])];
    const those = (answer: boolean): Filter =>
      amongIds(known.filter(([, verdict]) => verdict === answer).map(([id]) => id));
    return anyOf([those(true), allOf([not(those(false)), without(leaf, relationships)])]);
  });
}

/** The filter as it would be judged if these relationships were not there. */
function without(filter: Filter, except: readonly RelationshipEnds[]): Filter {
  return mapLeaves(filter, (leaf) => {
    if (leaf.kind === 'cycle') return { ...leaf, relation: { ...leaf.relation, except } };
    if (leaf.kind !== 'related') return leaf;
    const { label, relation, filter: inner } = leaf.step;
    return { ...leaf, step: { label, relation: { ...relation, except }, filter: without(inner, except) } };
  });
}
