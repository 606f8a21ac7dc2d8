import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import {
  onOutputLine,
  spawnTethered,
  type TetheredProcess,
} from '../../../src/cli/local-neo4j/tethered-process.js';
import { type Client, createClient } from '../../../src/client/index.js';
import { Client as HttpClient } from '../../support/client.js';
import { Violation } from '../violation.js';
import type { Access, Caller } from './callers.js';
import type { Neo4j } from './neo4j.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

/** The connection to a gateway broke, or was never made. */
export class NoAnswer extends Error {}

/** One process of the built gateway. After a crash it has another port. */
export class Gateway {
  url = '';
  #process: TetheredProcess | undefined;
  #death: Violation | undefined;

  constructor(
    readonly name: string,
    readonly access: Access,
    private readonly neo4j: Neo4j,
    private readonly logFolder: string,
  ) {}

  start(): Promise<void> {
    const { uri: NEO4J_URI, username: NEO4J_USERNAME, password: NEO4J_PASSWORD } = this.neo4j;
    const own = { NODE_ENV: 'production', PORT: '0', RECORDGATE_INSTANCE: this.name };
    const env = { ...own, ...this.access.settings, NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD };
    const started = spawnTethered(process.execPath, [MAIN, 'serve'], { env });
    this.#process = started;
    return new Promise((resolve, reject) => {
      onOutputLine(started.child, (line) => {
        appendFileSync(join(this.logFolder, `gateway-${this.name}.log`), `${line}\n`);
        const url = /Recordgate is at (\S+)/.exec(line)?.[1];
        if (!url) return;
        this.url = url;
        resolve();
      });
      void started.ended.then((ending) => {
        if (this.#process !== started) return;
        this.#death = new Violation(`Gateway ${this.name} ended by itself, with ${ending}.`);
        reject(this.#death);
      });
    });
  }

  async kill(): Promise<void> {
    const running = this.#process;
    this.#process = undefined;
    await running?.kill();
  }

  async crash(): Promise<void> {
    await this.kill();
    await this.start();
  }

  /** Resolves once it says that it can serve. */
  async ready(): Promise<void> {
    const ask = () => fetch(new URL('/ready', this.url), { method: 'HEAD' }).catch(() => undefined);
    while (!(await ask())?.ok) {
      if (this.#death) throw this.#death;
      await sleep(300);
    }
  }

  /** The package's own client, over `node:http`, which takes far less CPU than `fetch`. */
  as(caller: Caller): Client {
    return createClient((query, variables, headers) =>
      new HttpClient(this.url, { ...this.access.headers[caller], ...headers })
        .request(query, variables)
        .catch((cause: unknown) => Promise.reject(new NoAnswer('No answer came.', { cause }))),
    );
  }
}
