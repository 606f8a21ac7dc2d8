import { randomFillSync } from 'node:crypto';
import { v7 as uuidV7 } from 'uuid';

const ID_BYTES = 16;
/** Asking the system for each id's random bytes would be a fifth of an import's work. */
const pool = Buffer.alloc(ID_BYTES * 256);
let used = pool.length;
let msecs = 0;
let seq = 0;

/** A UUIDv7 that sorts after every earlier one of this process, even if the clock goes back. */
export function newId(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  const random = pool.subarray(used, used + ID_BYTES);
  used += ID_BYTES;
  const now = Date.now();
  if (now > msecs || seq === 0xffff_ffff) {
    msecs = Math.max(now, msecs + 1);
    // The counter starts in its lower half, so it has room to rise.
    seq = random.readUInt32BE(0) >>> 1;
  } else {
    seq++;
  }
  return uuidV7({ msecs, seq, random });
}
