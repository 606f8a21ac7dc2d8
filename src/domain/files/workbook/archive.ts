import { crc32 } from 'node:zlib';
import { Parser } from 'htmlparser2';
import yauzl from 'yauzl';
import { badInput, RecordgateError } from '../../../common/errors.js';
import type { Limits } from '../../../common/limits.js';
import { markedEncoding } from '../encodings.js';
import { tooLargeUnpacked } from '../gzip.js';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Takes an XML document as it goes by. Names of elements come without their prefix. */
export interface XmlListener {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

/**
 * The limit on the nesting of XML, which slows the parser down. It is several times as deep as any real
 * workbook.
 */
const DEEPEST = 100;

/** The ZIP archive that a workbook is. Its parts are unpacked only as they are read. */
export class Archive {
  /** The parts that have counted against the limit. */
  private readonly counted = new Set<yauzl.Entry>();

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly parts: ReadonlyMap<string, yauzl.Entry>,
    private readonly path: string,
    private readonly limits: Limits | undefined,
  ) {}

  /** @param source The bytes, or the descriptor of a file that the caller closes. */
  static async open(source: Uint8Array | number, path: string, limits: Limits | undefined): Promise<Archive> {
    try {
      const zip = await (typeof source === 'number'
        ? yauzl.fromFdPromise(source, { autoClose: false })
        : yauzl.fromBufferPromise(Buffer.from(source.buffer, source.byteOffset, source.length)));
      const parts = new Map<string, yauzl.Entry>();
      for await (const entry of zip.eachEntry()) {
        if (/\.(?:xml|rels)$/i.test(entry.fileName)) parts.set(entry.fileName.toLowerCase(), entry);
      }
      return new Archive(zip, parts, path, limits);
    } catch (error) {
      throw damaged(path, (error as Error).message);
    }
  }

  has(name: string): boolean {
    return this.parts.has(name.toLowerCase());
  }

  async read(name: string, listener: XmlListener): Promise<void> {
    for await (const _ of this.readInPieces(name, listener));
  }

  /** Pauses after each piece, so that the caller can take what the listener has gathered. */
  async *readInPieces(name: string, listener: XmlListener): AsyncGenerator<void> {
    const parser = xmlParser(listener, this.path);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const bytes of this.unpack(name)) {
      decoder ??= new TextDecoder(markedEncoding(bytes)?.match(/UTF-16../)?.[0]);
      parser.write(decoder.decode(bytes, { stream: true }));
      yield;
    }
  }

  private async *unpack(name: string): AsyncGenerator<Buffer> {
    const { path, limits, counted } = this;
    const part = this.parts.get(name.toLowerCase());
    if (!part) throw damaged(path, `it lacks ${name}`);
    // yauzl fails a part that turns out larger than it says.
    const size = [...counted.add(part)].reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
    if (limits && size > limits.bodyBytes) throw tooLargeUnpacked(limits, path);
    let checksum = 0;
    try {
      for await (const bytes of (await this.zip.openReadStreamPromise(part)) as AsyncIterable<Buffer>) {
        checksum = crc32(bytes, checksum);
        yield bytes;
      }
    } catch (error) {
      throw error instanceof RecordgateError ? error : damaged(path, (error as Error).message);
    }
    if (checksum !== part.crc32) throw damaged(path, `the checksum of ${name} is wrong`);
  }
}

function xmlParser(listener: XmlListener, path: string): Parser {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let depth = 0;
  return new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > DEEPEST) throw damaged(path, 'its XML is nested too deeply');
        listener.open?.(local(name), attributes);
      },
      ontext: (text) => listener.text?.(text),
      onclosetag(name) {
        depth--;
        listener.close?.(local(name));
      },
    },
    { xmlMode: true },
  );
}

export function damaged(path: string, reason: string): Error {
  return badInput(path, `The workbook is damaged or cut short: ${reason.replace(/\.$/, '')}.`);
}
