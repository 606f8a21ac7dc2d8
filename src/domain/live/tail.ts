import { LRUCache } from 'lru-cache';
import { codeOf } from '../../common/errors.js';
import { Latch } from '../../common/latch.js';
import type { Head } from '../../store/log.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import type { Commit, Touch } from '../log/touch.js';
import { touchesOf } from './logged-touches.js';

/** It looks again soon after a change, since changes come in bursts, and less often while all is quiet. */
const POLL_MS = { least: 25, most: 200 };
/** Past this many entries, running every query again is quicker than working out which are affected. */
const MOST_ENTRIES = 2000;

export interface TailListener {
  /** Undefined if anything may have changed. */
  onTouches(touches: readonly Touch[] | undefined): void;
  /** The feed may have grown. */
  onEntries(): void;
  onFailure(error: unknown): void;
}

/** Follows one project's writes and its catalog, from all gateways, with one poll. */
export class Tail {
  /** Resolves once every later change is sure to be heard. */
  readonly started: Promise<void>;
  readonly #latch = new Latch();
  /**
   * The ids of this gateway's own transactions, whose touches were passed on at the commit. Forgetting one
   * only means that it is passed on twice.
   */
  readonly #heard = new LRUCache<string, true>({ maxSize: 10_000, sizeCalculation: () => 1 });
  #head: Head | undefined;
  #catalog: Catalog;
  #isStopped = false;

  constructor(
    private readonly project: Project,
    private readonly listener: TailListener,
  ) {
    this.#catalog = project.catalog;
    project.log.listeners.add(this.#onCommit);
    this.started = new Promise((resolve) => void this.#follow(resolve));
  }

  stop(): void {
    this.#isStopped = true;
    this.project.log.listeners.delete(this.#onCommit);
    this.#latch.set();
  }

  readonly #onCommit = ({ id, touches }: Commit): void => {
    this.listener.onEntries();
    if (touches) {
      this.#heard.set(id, true);
      this.listener.onTouches(touches);
    } else this.#latch.set();
  };

  async #follow(onStarted: () => void): Promise<void> {
    let pause = POLL_MS.most;
    while (!this.#isStopped) {
      const hasNews = await this.#poll().catch((error: unknown) => {
        if (!this.#isStopped) this.listener.onFailure(error);
        return false;
      });
      if (this.#head) onStarted();
      pause = hasNews ? POLL_MS.least : Math.min(pause * 1.5, POLL_MS.most);
      await this.#latch.wait(pause);
    }
    onStarted();
  }

  /** Says whether another gateway has written. */
  async #poll(): Promise<boolean> {
    const project = this.project;
    const { hasUnnumbered, head: seen, catalogVersion } = await project.log.glance();
    if (catalogVersion !== project.catalog.version) await project.currentCatalog();
    if (this.#catalog !== project.catalog) {
      this.#catalog = project.catalog;
      this.listener.onTouches(undefined);
    }
    const known = this.#head;
    if (known && !hasUnnumbered && seen?.epoch === known.epoch && seen.last === known.last) return false;

    const head = await project.log.catchUp();
    const touches = known ? await this.#touchesBetween(known, head) : [];
    this.#head = head;
    this.listener.onEntries();
    if (touches?.length === 0) return false;
    this.listener.onTouches(touches);
    return true;
  }

  async #touchesBetween(from: Head, to: Head): Promise<Touch[] | undefined> {
    if (to.position - from.position > MOST_ENTRIES) return undefined;
    try {
      const { entries } = await this.project.log.read(from, to, MOST_ENTRIES);
      const unheard = entries.filter(({ transaction }) => !this.#heard.has(transaction));
      return await touchesOf(this.project, unheard);
    } catch (error) {
      // Reading these entries again would fail in the same way, so every query is run again instead.
      if (['CURSOR_EXPIRED', 'LIMIT_EXCEEDED', 'TIMEOUT'].includes(codeOf(error))) return undefined;
      throw error;
    }
  }
}
