import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Bolt confirms every transaction with a bookmark, and marks those that only read. Both as PackStream. */
const BOOKMARK = Buffer.from('\x88bookmark', 'latin1');
const READ_ONLY = Buffer.from('\x84type\x81r', 'latin1');
/** A key of the message with which a driver logs in. */
const HELLO = Buffer.from('\x8Auser_agent', 'latin1');

const confirmsWrite = (bytes: Buffer) => bytes.includes(BOOKMARK) && !bytes.includes(READ_ONLY);

/** Neo4j's confirmation of a commit, kept from the gateway. The write is stored by now. */
export interface HeldReply {
  deliver(): void;
  /** Breaks the connection instead. */
  drop(): void;
  /** Breaks it with a TCP reset, which the driver reports differently. */
  reset(): void;
}

export type BoltRelay = Awaited<ReturnType<typeof startBoltRelay>>;

/** Passes Bolt between a gateway and the Neo4j at `uri`, and breaks it on demand. End it with `goDown`. */
export async function startBoltRelay(uri: string) {
  const target = new URL(uri);
  const sockets = new Set<Socket>();
  let isSilent = false;
  let cutsLogins = false;
  let onCommit: ((reply: HeldReply) => void) | undefined;

  const server = createServer({ noDelay: true }, (gateway) => {
    const neo4j = connect({ host: target.hostname, port: Number(target.port || 7687), noDelay: true });
    const drop = () => {
      for (const socket of [gateway, neo4j]) sockets.delete(socket.destroy());
    };
    for (const socket of [gateway, neo4j]) sockets.add(socket.on('error', drop).on('close', drop));
    gateway.on('data', (bytes) => cutsLogins && bytes.includes(HELLO) && drop()).pipe(neo4j);
    neo4j.on('data', (bytes) => {
      if (isSilent) return;
      if (!onCommit || !confirmsWrite(bytes)) return void gateway.write(bytes);
      neo4j.pause();
      onCommit({
        drop,
        reset: () => gateway.resetAndDestroy(),
        deliver: () => gateway.write(bytes, () => neo4j.resume()),
      });
      onCommit = undefined;
    });
  });
  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address() as AddressInfo;

  const holdCommitReply = () =>
    new Promise<HeldReply>((resolve) => {
      onCommit = resolve;
    });
  const cutConnections = () => {
    for (const socket of sockets) socket.destroy();
  };
  const goDown = () => {
    server.close();
    cutConnections();
  };

  return {
    uri: `bolt://127.0.0.1:${port}`,
    /** Resolves once Neo4j has confirmed the next commit, be it explicit or part of a single statement. */
    holdCommitReply,
    /** Lets the next commit happen, and breaks its connection before the gateway hears of it. */
    dropCommitReply: () => void holdCommitReply().then((reply) => reply.drop()),
    /** How many connections the gateway has open. */
    connections: () => sockets.size / 2,
    /** Breaks the open connections. New ones are still accepted. */
    cutConnections,
    /** Breaks the open connections and refuses new ones, until `comeBack`. */
    goDown,
    /** Keeps every connection open, but passes on nothing more from Neo4j, as if its power had gone. */
    setSilent: (silent: boolean) => {
      isSilent = silent;
    },
    /** Breaks each new connection after its handshake, as if Neo4j had died just then. */
    setCuttingLogins: (cuts: boolean) => {
      cutsLogins = cuts;
    },
    comeBack: async () => void (await listen(port)),
  };
}
