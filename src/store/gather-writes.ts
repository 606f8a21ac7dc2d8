import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

const BOLT_PORT = 7687;
const NEW_SOCKETS = 'net.client.socket';
/** The driver's pieces are 1,400 bytes. A much shorter one is a whole message, or the end of one. */
const FULL_PIECE = 1024;

/**
 * The driver writes a large statement to its socket in small pieces. Each is a system call here and
 * wakes a thread in Neo4j. This makes the pieces of one statement leave together, on every new socket
 * that Node reports to Neo4j's port. It gives the way to stop.
 */
export function gatherWrites(uri: string): () => void {
  const port = Number(new URL(uri).port || BOLT_PORT);
  const onSocket = (message: unknown): void => {
    const { socket } = message as { socket: Socket };
    socket.once('connect', () => {
      if (socket.remotePort === port && !Object.hasOwn(socket, 'write')) corkOnLargeWrites(socket);
    });
  };
  subscribe(NEW_SOCKETS, onSocket);
  return () => void unsubscribe(NEW_SOCKETS, onSocket);
}

function corkOnLargeWrites(socket: Socket): void {
  const write = socket.write.bind(socket);
  socket.write = (piece: Uint8Array | string, ...rest: never[]): boolean => {
    if (piece.length > FULL_PIECE && socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    return write(piece, ...rest);
  };
}
