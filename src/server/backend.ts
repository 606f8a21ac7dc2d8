import { getOrAdd } from '../common/collections.js';
import { RecordgateError } from '../common/errors.js';
import { StartupError } from '../common/startup-error.js';
import { keepAutomaticIndexes } from '../domain/catalog/automatic-indexes.js';
import { IndexDemand } from '../domain/catalog/index-demand.js';
import { Project } from '../domain/catalog/project.js';
import { ChangeLog } from '../domain/log/change-log.js';
import { purgeReceipts } from '../store/bookkeeping.js';
import { Database, type Neo4jSettings } from '../store/database.js';
import { checkHealth, prepareDatabase } from '../store/format.js';
import { Chore } from './chore.js';
import type { Settings } from './settings.js';

const HOUR_MS = 60 * 60 * 1000;
const UPKEEP_MS = 10_000;
/** An index of a label that has just become large fills in about this long. */
const FILLING_MS = 1500;

/** A gateway's database and its projects. It is prepared at first use, so Neo4j may come up later. */
export class Backend {
  readonly database: Database;
  readonly #projects = new Map<string, Project>();
  readonly #chores: Chore[] = [];
  #preparing: Promise<void> | undefined;

  constructor(
    neo4j: Neo4jSettings,
    private readonly settings: Settings,
    private readonly report: (what: string, error: unknown) => void,
  ) {
    this.database = new Database(neo4j, settings.limits);
    this.#repeat('purging idempotency keys', HOUR_MS, () => purgeReceipts(this.database));
  }

  prepare(): Promise<void> {
    this.#preparing ??= prepareDatabase(this.database).catch((error: unknown) => {
      this.#preparing = undefined;
      if (!(error instanceof StartupError)) throw error;
      throw new RecordgateError(
        'UNAVAILABLE',
        'This gateway cannot use its database. Its log says why.',
        {},
        { cause: error },
      );
    });
    return this.#preparing;
  }

  /** A project, with a recent copy of its catalog. */
  async project(name: string): Promise<Project> {
    await this.prepare();
    const project = getOrAdd(this.#projects, name, () => this.#open(name));
    await project.recentCatalog();
    return project;
  }

  /** A project that has been served before. It asks nothing of Neo4j. */
  knownProject(name: string): Project | undefined {
    return this.#projects.get(name);
  }

  async ensureReady(): Promise<void> {
    await this.prepare();
    await checkHealth(this.database);
  }

  close(): Promise<void> {
    for (const chore of this.#chores) chore.stop();
    return this.database.close();
  }

  #open(name: string): Project {
    const { limits, changeRetentionHours, automaticIndexes } = this.settings;
    const retentionMs = changeRetentionHours * HOUR_MS;
    const log = new ChangeLog(name, this.database, retentionMs);
    const demand = new IndexDemand(automaticIndexes, () => indexing.hurry());
    const project = new Project(name, this.database, limits, log, demand);
    this.#repeat('tidying the change log', Math.min(UPKEEP_MS, retentionMs || UPKEEP_MS), () => log.tidy());
    const indexing = this.#repeat('keeping the automatic indexes', UPKEEP_MS, async () => {
      if (await keepAutomaticIndexes(project)) lookSoon();
    });
    const lookSoon = (): unknown => setTimeout(() => indexing.hurry(), FILLING_MS).unref();
    lookSoon();
    return project;
  }

  #repeat(what: string, everyMs: number, work: () => Promise<unknown>): Chore {
    const chore = new Chore(work, everyMs, (error) => this.report(`${what} failed`, error));
    this.#chores.push(chore);
    return chore;
  }
}
