import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import type { ByteStream } from '../../domain/files/decode.js';
import { isZip } from '../../domain/files/encodings.js';
import { gunzipped, isGzip } from '../../domain/files/gzip.js';
import type { LargeFile } from '../../domain/files/read-table.js';
import { EXIT, Failure } from './failure.js';
import { openScratchFile } from './scratch-file.js';

export const STANDARD_INPUT = '-';
const PIECE_BYTES = 65_536;

/** Lends a command's input. What comes through a pipe is kept in a temporary file, as it may be read twice. */
export async function withInput<T>(path: string, work: (file: InputFile) => Promise<T>): Promise<T> {
  const handles: FileHandle[] = [];
  const spool = async (bytes: ByteStream): Promise<FileHandle> => {
    const handle = await openScratchFile();
    handles.push(handle);
    for await (const piece of bytes) await handle.writeFile(piece);
    return handle;
  };
  try {
    const stats = path === STANDARD_INPUT ? undefined : await stat(path);
    if (stats?.isDirectory()) throw new Failure(EXIT.failed, `${path} is a folder. Name a file.`);
    if (stats?.isFile()) handles.push(await open(path));
    const handle = handles[0] ?? (await spool(stats ? createReadStream(path) : process.stdin));
    const { size } = await handle.stat();
    return await work(new InputFile(nameOf(path), size, handle, spool));
  } finally {
    for (const handle of handles) await handle.close();
  }
}

/** What messages call the input. */
export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path;
}

export class InputFile {
  constructor(
    readonly name: string,
    /** In bytes, as it is stored. */
    readonly size: number,
    private readonly handle: FileHandle,
    private readonly spool: (bytes: ByteStream) => Promise<FileHandle>,
  ) {}

  /** The bytes as they are stored. */
  async whole(): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.alloc(this.size), 0, this.size, 0);
    return buffer.subarray(0, bytesRead);
  }

  /** The bytes from the start, unpacked if they are gzip. */
  async *content(): AsyncGenerator<Uint8Array> {
    yield* (await this.#isPacked()) ? gunzipped(this.#stored(), this.name) : this.#stored();
  }

  async head(): Promise<Uint8Array> {
    for await (const bytes of this.content()) return bytes;
    return new Uint8Array();
  }

  /** A workbook is not read from start to end, so a packed one is first unpacked whole. */
  async asTable(): Promise<LargeFile> {
    if (!isZip(await this.head())) return { open: () => this.content() };
    return { workbook: ((await this.#isPacked()) ? await this.spool(this.content()) : this.handle).fd };
  }

  async #isPacked(): Promise<boolean> {
    return isGzip((await this.handle.read(Buffer.alloc(3), 0, 3, 0)).buffer);
  }

  async *#stored(): AsyncGenerator<Uint8Array> {
    for (let position = 0; ; ) {
      const { buffer, bytesRead } = await this.handle.read(Buffer.allocUnsafe(PIECE_BYTES), { position });
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
}
