import type { Random } from '../../search/reference/generate/random.js';
import type { Snapshot } from '../snapshot.js';
import type { Gateways } from '../system/system.js';
import type { Tally } from '../tally.js';
import type { Findings } from '../violation.js';
import { FeedReader } from './feed-reader.js';
import { LiveQueries } from './live-queries.js';

export interface Watchers {
  audit(snapshot: Snapshot): Promise<Findings[]>;
  counts(): Tally['watched'];
  /** They end once the gateways have gone. */
  stop(): void;
}

/** Starts two readers of the feed from `cursor`, and the live queries. */
export function startWatchers(gateways: Gateways, cursor: string, random: Random): Watchers {
  const stopping = new AbortController();
  const polled = new FeedReader('polled', cursor);
  const subscribed = new FeedReader('subscribed', cursor);
  const live = new LiveQueries(gateways);
  void polled.poll(gateways, random, stopping.signal);
  void subscribed.follow(gateways, stopping.signal);
  void live.follow(stopping.signal);
  return {
    audit: (snapshot) => Promise.all([polled.audit(snapshot), subscribed.audit(snapshot), live.audit()]),
    counts: () => ({ 'feed entries replayed': polled.mirror.count, 'live answers': live.answers }),
    stop: () => stopping.abort(),
  };
}
