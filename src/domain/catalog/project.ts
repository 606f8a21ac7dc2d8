import { type Limits, limitsForUsers } from '../../common/limits.js';
import {
  type CatalogRow,
  changedCatalog,
  lockCatalog,
  storeAutomatic,
  storeCatalog,
} from '../../store/catalog.js';
import type { Database } from '../../store/database.js';
import { type Bounds, boundsUnder } from '../../store/deadline.js';
import type { ValueIndex } from '../../store/property-indexes.js';
import { rowsOf } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import type { ChangeLog } from '../log/change-log.js';
import { Catalog, type Definitions, decodeCatalog } from './catalog.js';
import { type AutomaticIndex, type IndexDemand, sameTarget } from './index-demand.js';

/** How old the cached catalog may be for reads. Writes check it in their own transaction. */
const CATALOG_MAX_AGE_MS = 1000;

interface CatalogCopy {
  catalog: Catalog;
  automatic: readonly AutomaticIndex[];
  checkedAt: number;
  checking?: Promise<Catalog>;
}

/** One tenant's data, and this gateway's copy of its catalog. */
export class Project {
  /** Relationship types that are known to be within the project's limit. */
  readonly claimedTypes: Set<string> = new Set();
  /** Names that are known to be within the quota of its users. */
  readonly claimedUserNames: Set<string> = new Set();
  readonly #copy: CatalogCopy;
  #forUsers: Project | undefined;

  constructor(
    readonly name: string,
    readonly database: Database,
    readonly limits: Limits,
    readonly log: ChangeLog,
    readonly demand: IndexDemand,
    copy: CatalogCopy = { catalog: Catalog.EMPTY, automatic: [], checkedAt: Number.NEGATIVE_INFINITY },
  ) {
    this.#copy = copy;
  }

  /** The same project under the limits of users and visitors. */
  get forUsers(): Project {
    this.#forUsers ??= new Project(
      this.name,
      this.database,
      limitsForUsers(this.limits),
      this.log,
      this.demand,
      this.#copy,
    );
    return this.#forUsers;
  }

  deadline(limit: 'readMs' | 'writeMs', onFetch?: Bounds['onFetch']): Bounds {
    return boundsUnder(this.limits, limit, this.name, onFetch);
  }

  /** The copy at hand, which another gateway may have outdated. */
  get catalog(): Catalog {
    return this.#copy.catalog;
  }

  /** As recent as the catalog. */
  get automatic(): readonly AutomaticIndex[] {
    return this.#copy.automatic;
  }

  /** The index on a property's values that a read may use, be it defined or automatic. */
  readonly indexOn = (label: string, property: string): ValueIndex | undefined => {
    const target = { label, property };
    const isReady = (one: AutomaticIndex): boolean => one.state === 'online' && sameTarget(one, target);
    const defined = this.catalog.indexOn(label, property);
    return (
      defined ?? (this.demand.isOn && this.automatic.some(isReady) ? asAutomatic(label, property) : undefined)
    );
  };

  /** The catalog as of at most a second ago. Requests that arrive together share one check. */
  recentCatalog(): Catalog | Promise<Catalog> {
    if (performance.now() - this.#copy.checkedAt < CATALOG_MAX_AGE_MS) return this.#copy.catalog;
    this.#copy.checking ??= this.currentCatalog().finally(() => {
      this.#copy.checking = undefined;
    });
    return this.#copy.checking;
  }

  async currentCatalog(): Promise<Catalog> {
    const askedAt = performance.now();
    // In write mode, so that a cluster's leader answers: a follower may lag behind another gateway.
    const known = this.#copy.catalog;
    // Keys and users may wait for one check, so the general time-out applies.
    const deadline = this.database.deadline('readMs', this.name);
    const statement = changedCatalog(this.name, known.version, JSON.stringify(this.automatic));
    const [row] = rowsOf<CatalogRow>(await this.database.upkeep(statement, 'WRITE', deadline));
    if (row) this.#copy.automatic = JSON.parse(row.automatic);
    if (row && row.version !== known.version) this.#adopt(decodeCatalog(row), known);
    this.#copy.checkedAt = askedAt;
    return this.#copy.catalog;
  }

  /**
   * Replaces the definitions with what `change` makes of them. The catalog stays locked meanwhile,
   * so changes from any number of gateways happen one after another. Readers and writers do not wait.
   */
  changeCatalog(change: (current: Catalog) => Definitions | Promise<Definitions>): Promise<Catalog> {
    return this.#withLockedCatalog(async (current, transaction) => {
      const definitions = await change(current);
      // A new version makes running writes start again and every gateway rebuild its schema.
      const next = current.defines(definitions) ? current : new Catalog(current.version + 1, definitions);
      await transaction.run(storeCatalog(this.name, next.version, next.definitions));
      // An index that is now defined is no longer automatic.
      await this.#commit(
        transaction,
        this.automatic.filter(({ label, property }) => !next.indexOn(label, property)),
      );
      this.#adopt(next, current);
      return next;
    });
  }

  /** The same for the automatic indexes. `change` finds them current in `automatic`. */
  changeAutomatic(change: (catalog: Catalog) => Promise<readonly AutomaticIndex[]>): Promise<void> {
    return this.#withLockedCatalog(async (current, transaction) =>
      this.#commit(transaction, await change(current)),
    );
  }

  #withLockedCatalog<T>(work: (current: Catalog, transaction: Transaction) => Promise<T>): Promise<T> {
    return this.database.transact(async (transaction) => {
      const [row] = rowsOf(await transaction.run(lockCatalog(this.name))) as [CatalogRow];
      this.#copy.automatic = JSON.parse(row.automatic);
      return work(decodeCatalog(row), transaction);
    }, this.deadline('writeMs'));
  }

  async #commit(transaction: Transaction, automatic: readonly AutomaticIndex[]): Promise<void> {
    if (JSON.stringify(automatic) !== JSON.stringify(this.automatic))
      await transaction.run(storeAutomatic(this.name, automatic));
    await transaction.commit();
    this.#copy.automatic = automatic;
  }

  /**
   * Takes a catalog as the current one. A late answer must not replace a newer catalog, but a lower
   * version does count if nothing came in between: the database may have been put back from a backup.
   */
  #adopt(catalog: Catalog, replaces: Catalog): void {
    if (replaces === this.#copy.catalog || catalog.version > this.#copy.catalog.version)
      this.#copy.catalog = catalog;
  }
}

export function asAutomatic(label: string, property: string): ValueIndex {
  return { label, property, isUnique: false, isAutomatic: true };
}
