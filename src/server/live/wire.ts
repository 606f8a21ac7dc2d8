import { maxHeaderSize } from 'node:http';
import type { Duplex } from 'node:stream';
import { CloseCode } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { type ErrorCode, RecordgateError } from '../../common/errors.js';
import { LIMITS, type Limits, limitExceeded } from '../../common/limits.js';
import { HEARTBEAT_MS, tooSlow } from './lifetimes.js';

/** While more than this waits to be sent, no more requests are taken. */
const MOST_BUFFERED = 2 ** 20;
/** A read from the network may hold the start of the next message too, so the count may be this much too high. */
const SLACK = 64 * 1024;
const PONG_FRAME_BYTES = 6;
/** All that a close frame has room for. */
const REASON_BYTES = 123;

const GOING_AWAY = 1001;
const TOO_LARGE = 1009;
const TRY_LATER = 1013;

/** A `graphql-ws` client connects again after all of these but the last two. */
const CLOSE_CODES: Partial<Record<ErrorCode, number>> = {
  UNAVAILABLE: GOING_AWAY,
  LIMIT_EXCEEDED: TRY_LATER,
  UNAUTHENTICATED: CloseCode.Forbidden,
  FORBIDDEN: CloseCode.Forbidden,
  BAD_INPUT: CloseCode.BadRequest,
  INTERNAL: CloseCode.InternalServerError,
};

/** A WebSocket that costs bounded memory, whatever its client sends or leaves unread. */
export class Wire {
  readonly #socket: WebSocket;
  readonly #raw: Duplex;
  readonly #limits: Limits;
  readonly #onFault: (error: RecordgateError) => void;
  /** The caller's own limits, once the caller has authenticated. */
  #callerLimits: Limits | undefined;
  #unfinishedBytes = 0;

  constructor(socket: WebSocket, raw: Duplex, limits: Limits, onFault: (error: RecordgateError) => void) {
    this.#socket = socket;
    this.#raw = raw;
    this.#limits = limits;
    this.#onFault = onFault;
    // `ws` closes the socket after any error. Without a listener, the error would end the process.
    socket.on('error', () => {});
    raw.prependListener('data', ({ length }: Buffer) => {
      this.#unfinishedBytes += length;
      if (!this.#fits(this.#unfinishedBytes - SLACK)) socket.pause();
    });
    this.#watchReading();
  }

  allow(limits: Limits): void {
    this.#callerLimits = limits;
  }

  onMessage(handle: (text: string) => void): void {
    this.#socket.on('message', (data: Buffer) => {
      this.#unfinishedBytes = 0;
      if (this.#fits(data.length)) handle(data.toString());
    });
  }

  /** Resolves once the text has left, so whoever awaits that builds no queue. */
  send(text: string): Promise<void> {
    const socket = this.#socket;
    return new Promise((resolve) => {
      socket.send(text, () => {
        if (socket.isPaused && socket.bufferedAmount <= MOST_BUFFERED) socket.resume();
        resolve();
      });
      if (socket.bufferedAmount > MOST_BUFFERED) socket.pause();
    });
  }

  close({ code, message, details }: RecordgateError): void {
    const isTooLarge =
      details.limit === LIMITS.bodyBytes.setting || details.limit === LIMITS.userBodyBytes.setting;
    const reason = Buffer.alloc(REASON_BYTES);
    const length = reason.write(`${code}: ${message}`);
    this.#socket.close(isTooLarge ? TOO_LARGE : (CLOSE_CODES[code] ?? TRY_LATER), reason.subarray(0, length));
    // A paused socket would not hear the client's close frame, and a client that is blocked in a write
    // cannot send one. So the connection is ended from our side, and the rest is read and thrown away.
    if (this.#socket.isPaused) this.#raw.removeAllListeners('data').resume().end();
  }

  /**
   * Whether a message of this size is allowed. If not, it reports the fault. Before authenticating, a client
   * may send only as much as HTTP allows in headers.
   */
  #fits(bytes: number): boolean {
    const limits = this.#callerLimits;
    if (bytes <= (limits?.bodyBytes ?? maxHeaderSize)) return true;
    this.#onFault(
      limits
        ? limitExceeded(limits, 'bodyBytes', 'Send less.')
        : new RecordgateError('BAD_INPUT', `The first message may hold at most ${maxHeaderSize} bytes.`),
    );
    return false;
  }

  /**
   * Drops a client that stops reading. A ping queues behind all that was sent before it, so its pong proves
   * that the client has read that.
   */
  #watchReading(): void {
    const socket = this.#socket;
    const { slowClientMs } = this.#limits;
    let overdue: NodeJS.Timeout | undefined;
    const beating = setInterval(
      () => {
        overdue ??= setTimeout(() => this.#onFault(tooSlow(this.#limits)), slowClientMs).unref();
        socket.ping();
      },
      Math.min(HEARTBEAT_MS, slowClientMs),
    ).unref();
    socket.on('pong', (data) => {
      this.#unfinishedBytes = Math.max(0, this.#unfinishedBytes - data.length - PONG_FRAME_BYTES);
      clearTimeout(overdue);
      overdue = undefined;
    });
    socket.once('close', () => {
      clearInterval(beating);
      clearTimeout(overdue);
    });
  }
}
