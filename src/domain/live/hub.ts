import { getOrAdd } from '../../common/collections.js';
import { Latch } from '../../common/latch.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Project } from '../catalog/project.js';
import { followFeed, type RunPage } from './follow-feed.js';
import { LiveQuery, type RunQuery } from './live-query.js';
import type { Subscription } from './subscription.js';
import { Tail } from './tail.js';

/** Runs are limited so that a write which affects every query still leaves connections for requests. */
const PARALLEL_RUNS = 12;

/** One project's subscriptions on one gateway. It follows the log only while it has any. */
export class Hub<Answer> {
  readonly #queries = new Map<string, LiveQuery<Answer>>();
  readonly #feeds = new Set<Latch>();
  readonly #runs = new Semaphore(PARALLEL_RUNS);
  #tail: Tail | undefined;

  constructor(
    private readonly project: Project,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  /**
   * @param key Subscriptions with the same key share their runs, so it must cover both the query and the
   * caller.
   */
  watch(key: string, run: RunQuery<Answer>): Subscription<Answer> {
    const inTurn = this.#inTurn(run);
    const forget = (): void => {
      this.#queries.delete(key);
      this.#stopIfUnused();
    };
    return getOrAdd(this.#queries, key, () => new LiveQuery(inTurn, forget)).subscribe();
  }

  follow(run: RunPage<Answer>): Subscription<Answer> {
    const inTurn = this.#inTurn(run);
    const news = new Latch();
    this.#feeds.add(news);
    return followFeed(inTurn, news, () => {
      this.#feeds.delete(news);
      this.#stopIfUnused();
    });
  }

  /**
   * Starts the tail if need be, and makes `run` wait for that and for a free slot. A run that began before
   * the tail could miss a commit between the two.
   */
  #inTurn<Args extends unknown[], T>(run: (...args: Args) => Promise<T>): (...args: Args) => Promise<T> {
    this.project.log.requireOn();
    this.#tail ??= new Tail(this.project, {
      onTouches: (touches) => {
        for (const query of this.#queries.values()) query.hear(touches);
      },
      onEntries: () => {
        for (const news of this.#feeds) news.set();
      },
      onFailure: this.onFailure,
    });
    const { started } = this.#tail;
    return (...args) => started.then(() => this.#runs.run(() => run(...args)));
  }

  #stopIfUnused(): void {
    if (this.#queries.size + this.#feeds.size > 0) return;
    this.#tail?.stop();
    this.#tail = undefined;
  }
}
