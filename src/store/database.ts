import neo4j, { type Driver, type QueryResult, type Session, type SessionConfig } from 'neo4j-driver';
import type { Limits } from '../common/limits.js';
import { type Cypher, print, type Statement } from './cypher.js';
import { type Bounds, boundsUnder, type Deadline, SERVER_GRACE_MS, within } from './deadline.js';
import { explainFailure, TransientFailure, unavailable } from './failures.js';
import { gatherWrites } from './gather-writes.js';
import { LockWatch } from './lock-watch.js';
import { PlanTally } from './plan-tally.js';
import { Pulse } from './pulse.js';
import { send } from './send.js';
import { type Read, SAME_READS, sharingReads } from './shared-reads.js';
import { Slots } from './slots.js';
import { smallReads } from './small-reads.js';
import { Transaction } from './transaction.js';

export interface Neo4jSettings {
  readonly uri: string;
  readonly username?: string;
  readonly password?: string;
  /** Left out, the user's home database is used. */
  readonly database?: string;
}

/** Reads, writes, upkeep and open transactions each have a share of the pool, so none starves the others. */
const READ_CONNECTIONS = 64;
const WRITE_CONNECTIONS = 96;
const UPKEEP_CONNECTIONS = 16;
/** For asking about statements that take long, which must not wait behind them. */
const WATCH_CONNECTIONS = 8;
/** A request must hear within 5 seconds that Neo4j is down; the driver's own default is 60. */
const CONNECT_MS = 3000;
/** A load balancer drops idle connections without a word, and a write sent into one would be in doubt. */
const CHECK_AFTER_IDLE_MS = 30_000;
/** A large write may queue behind another, so it may wait for longer. */
const LOCK_WAIT_MS_PER_ROW = 2;
/** A failure this quick was a dead pooled connection or a change of leader, so is worth one retry. */
export const QUICK_FAILURE_MS = 1000;

/** The connection to Neo4j. No other layer touches the driver. */
export class Database {
  /** Statements sent since the start. Upkeep is what no request asked for, such as health checks. */
  readonly statements = { read: 0, write: 0, upkeep: 0 };
  readonly tally: PlanTally = new PlanTally();
  readonly #driver: Driver;
  readonly #limits: Limits;
  readonly #stopGathering: () => void;
  readonly #readSlots = new Slots(READ_CONNECTIONS);
  readonly #writeSlots = new Slots(WRITE_CONNECTIONS);
  readonly #upkeepSlots = new Slots(UPKEEP_CONNECTIONS);
  /** The pulse takes one more, without waiting. */
  readonly #watchSlots = new Slots(WATCH_CONNECTIONS - 1);
  readonly #readShared = sharingReads(
    SAME_READS,
    sharingReads(smallReads(this.tally), (read) => this.#read(read)),
  );
  readonly #locks = new LockWatch((statement) =>
    this.#watchSlots.run(this.deadline('readMs'), (left) => this.#runAlone(print(statement), 'WRITE', left)),
  );
  readonly #pulse = new Pulse(() => this.#driver.getServerInfo({ database: this.#sessionConfig.database }));
  #sessionConfig: SessionConfig;

  constructor({ uri, username, password, database }: Neo4jSettings, limits: Limits) {
    this.#limits = limits;
    const auth = password === undefined ? undefined : neo4j.auth.basic(username ?? 'neo4j', password);
    this.#driver = neo4j.driver(uri, auth, {
      maxConnectionPoolSize:
        READ_CONNECTIONS +
        WRITE_CONNECTIONS +
        UPKEEP_CONNECTIONS +
        WATCH_CONNECTIONS +
        limits.gatewayTransactions,
      connectionTimeout: CONNECT_MS,
      connectionAcquisitionTimeout: CONNECT_MS + 500,
      connectionLivenessCheckTimeout: CHECK_AFTER_IDLE_MS,
      disableLosslessIntegers: true,
      // Every statement bounds its own rows, so paging them would only add round trips.
      fetchSize: -1,
      notificationFilter: { minimumSeverityLevel: 'OFF' },
      telemetryDisabled: true,
    });
    this.#stopGathering = gatherWrites(uri);
    // Bookmarks make a cluster's followers wait for this gateway's writes before they answer it. One
    // server needs none, and after a backup was put back it would wait in vain for the writes they name.
    const bookmarkManager = uri.startsWith('neo4j') ? neo4j.bookmarkManager() : undefined;
    this.#sessionConfig = { database, bookmarkManager };
  }

  /**
   * Learns the home database's name, which the driver would otherwise ask for again and again.
   * Gives the server's own name, such as `Neo4j/5.26.30`.
   */
  async connect(probe: Cypher): Promise<string> {
    const { summary } = await this.upkeep(probe, 'READ');
    this.#sessionConfig = { ...this.#sessionConfig, database: summary.database.name ?? undefined };
    return summary.server.agent ?? '';
  }

  read(statement: Cypher, bounds: Bounds = this.deadline('readMs')): Promise<QueryResult> {
    return this.#readShared({ cypher: statement, statement: print(statement), bounds });
  }

  #read({ statement, bounds }: Read): Promise<QueryResult> {
    return this.#readSlots.run(bounds, async (left) => {
      const started = performance.now();
      this.statements.read++;
      try {
        return await this.#runAlone(statement, 'READ', left);
      } catch (error) {
        if (!(error instanceof TransientFailure) || performance.now() - started > QUICK_FAILURE_MS)
          throw error;
        return this.#runAlone(statement, 'READ', left);
      }
    });
  }

  /** A statement outside any request's transaction: set-up, health checks and schema changes. */
  upkeep(
    statement: Cypher,
    mode: 'READ' | 'WRITE',
    bounds: Bounds = this.deadline('writeMs'),
  ): Promise<QueryResult> {
    this.statements.upkeep++;
    return this.#upkeepSlots.run(bounds, (left) => this.#runAlone(print(statement), mode, left));
  }

  /** Lends a transaction. Whatever `work` has not committed when it returns is rolled back. */
  transact<T>(
    work: (transaction: Transaction) => Promise<T>,
    bounds: Bounds = this.deadline('writeMs'),
  ): Promise<T> {
    return this.#writeSlots.run(bounds, async ({ ms, error }) => {
      const transaction = this.begin({ ms, error });
      try {
        return await work(transaction);
      } finally {
        if (!transaction.hasEnded) await transaction.rollback();
      }
    });
  }

  /** A transaction that outlives a request. The caller caps how many are open, and must end each. */
  begin(lifetime: Deadline): Transaction {
    return new Transaction(this.#session('WRITE'), lifetime, this.#locks, () => this.statements.write++);
  }

  deadline(limit: 'readMs' | 'writeMs', project?: string): Bounds {
    return boundsUnder(this.#limits, limit, project);
  }

  /** How long a statement of a write of this many rows may wait for locks. */
  lockWaitMs(rows: number): number {
    return this.#limits.lockWaitMs + rows * LOCK_WAIT_MS_PER_ROW;
  }

  async close(): Promise<void> {
    this.#stopGathering();
    // The driver waits for each connection's goodbye, which a silent server never gives.
    await within(this.#driver.close(), { ms: SERVER_GRACE_MS, error: unavailable }).catch(() => {});
  }

  async #runAlone(statement: Statement, mode: 'READ' | 'WRITE', bounds: Bounds): Promise<QueryResult> {
    const session = this.#session(mode);
    try {
      // Our timer is the prompt one. Neo4j's ends the statement even if this process dies.
      const config = { timeout: bounds.ms + SERVER_GRACE_MS };
      const { answer } = send(session, statement, { onFetch: bounds.onFetch, config });
      return await within(this.#pulse.watch(answer), bounds);
    } catch (error) {
      throw explainFailure(error, bounds.error);
    } finally {
      session.close().catch(() => {});
    }
  }

  #session(defaultAccessMode: 'READ' | 'WRITE'): Session {
    return this.#driver.session({ defaultAccessMode, ...this.#sessionConfig });
  }
}
