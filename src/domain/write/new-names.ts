import { areForUsers, limitExceeded } from '../../common/limits.js';
import type { Properties } from '../../store/document.js';
import { nodeLabel } from '../../store/layout.js';
import { type Naming, standIns, trueNames } from '../../store/naming.js';
import { projectedKeys } from '../../store/projection.js';
import { claimNames, knownTokens, makeKeys } from '../../store/tokens.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import { DEFAULT_RELATIONSHIP_TYPE } from '../values/names.js';
import type { Change } from './change.js';
import { chargeUsers } from './user-names.js';

/** This few names cannot hold up other writers, so Neo4j is not asked which of them are new. */
const HARMLESS = 200;

/** The names that some changes bring, and that their request has not written before. */
interface Names {
  /** Each with the first record or relationship that has it. */
  readonly properties: ReadonlyMap<string, Properties>;
  readonly labels: ReadonlySet<string>;
  readonly types: ReadonlySet<string>;
}

/** Limits the names that one request brings, since Neo4j keeps each for ever and for all projects. */
export class NewNames {
  readonly #properties = new Set<string>();
  readonly #labels = new Set<string>();
  #new = 0;

  /** @param keeps False for a dry run, which must meet the same limits and leave no name behind. */
  constructor(
    private readonly project: Project,
    private readonly keeps = true,
  ) {}

  naming(catalog: Catalog): Naming {
    const { name } = this.project;
    return this.keeps
      ? trueNames(name, (label) => catalog.constraintsOf(label).worded)
      : standIns(
          name,
          (label) => catalog.constraintsOf(label).indexed,
          (type) => catalog.enforced.some(({ relation }) => relation.type === type),
        );
  }

  /** Whether the request's names, with those of these changes, are too few to matter. */
  areFew(changes: readonly Change[]): boolean {
    return !areForUsers(this.project.limits) && this.#areHarmless(this.#namesIn(changes));
  }

  /** Call before the changes are stored. */
  async admit(changes: readonly Change[]): Promise<void> {
    const { name: project, limits } = this.project;
    const names = this.#namesIn(changes);
    const { properties, labels, types } = names;
    if (areForUsers(limits)) await chargeUsers(this.project, properties, types);
    if (!this.#areHarmless(names)) {
      const keys = Array.from(properties, ([name, owner]) => projectedKeys(owner, name));
      await this.#count(
        keys,
        Array.from(labels, (label) => nodeLabel(project, label)),
      );
    }
    for (const name of properties.keys()) this.#properties.add(name);
    for (const label of labels) this.#labels.add(label);
    if (types.size > 0) await this.#claim([...types]);
  }

  #namesIn(changes: readonly Change[]): Names {
    const { claimedTypes } = this.project;
    const properties = new Map<string, Properties>();
    const labels = new Set<string>();
    const types = new Set<string>();
    for (const { kind, before, after } of changes) {
      if (!after) continue;
      if (kind === 'record') {
        if (after.label !== before?.label && !this.#labels.has(after.label)) labels.add(after.label);
      } else if (!before && after.type !== DEFAULT_RELATIONSHIP_TYPE && !claimedTypes.has(after.type))
        types.add(after.type);
      for (const name in after.data) {
        if (properties.has(name) || this.#properties.has(name)) continue;
        if (!before || !Object.hasOwn(before.data, name)) properties.set(name, after);
      }
    }
    return { properties, labels, types };
  }

  #areHarmless({ properties, labels }: Names): boolean {
    const written = this.#properties.size + this.#labels.size + properties.size + labels.size;
    return written <= Math.min(HARMLESS, this.project.limits.newNames);
  }

  /** @param properties The keys of each property. */
  async #count(properties: readonly string[][], labels: readonly string[]): Promise<void> {
    const { database, limits } = this.project;
    const bounds = this.project.deadline('writeMs');
    const knownKeys = await knownTokens(database, 'keys', properties.flat(), bounds);
    const knownLabels = await knownTokens(database, 'labels', labels, bounds);
    const unknown = properties.filter((keys) => !keys.some((key) => knownKeys.has(key)));
    this.#new += unknown.length + labels.length - knownLabels.size;
    if (this.#new > limits.newNames) {
      const advice =
        'An object whose keys are ids is better named in maps, or sent as a list of objects, each with its id as a value.';
      throw limitExceeded(limits, 'newNames', advice);
    }
    if (this.keeps)
      await makeKeys(
        database,
        properties.flat().filter((key) => !knownKeys.has(key)),
        bounds,
      );
  }

  async #claim(types: readonly string[]): Promise<void> {
    const { name, database, limits, claimedTypes } = this.project;
    const bounds = this.project.deadline('writeMs');
    const known = await knownTokens(database, 'types', types, bounds);
    const names = types.filter((type) => !known.has(type));
    const claim = { names, most: limits.relationshipTypes, keeps: this.keeps };
    if (!(await claimNames(database, name, 'types', claim, bounds))) {
      const advice = 'Use a type that exists, and put what tells relationships apart in their data.';
      throw limitExceeded(limits, 'relationshipTypes', advice);
    }
    if (this.keeps) for (const type of types) claimedTypes.add(type);
  }
}
