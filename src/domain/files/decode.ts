import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { badInput } from '../../common/errors.js';
import {
  containerKind,
  endOfWholeUtf8,
  LEGACY_ENCODING,
  markedEncoding,
  SNIFFED_BYTES,
  UTF8,
  unmarkedUtf16,
  utf8OrLegacy,
} from './encodings.js';
import { badLine, countLineBreaks, endOfWholeLines } from './lines.js';

export type ByteStream = AsyncIterable<Uint8Array>;

export interface DecodeOptions {
  readonly path: string;
  /** A byte-order mark overrules it. */
  readonly encoding?: string | undefined;
  readonly warn: (warning: string) => void;
}

const ADVICE = 'Name the right one with the encoding setting, or save the file as UTF-8.';

export function decodeText(bytes: Uint8Array, options: DecodeOptions): string {
  return new Decoder(options).decode(bytes, true);
}

/** The text in pieces that each end with a whole line, however the bytes were cut. */
export async function* decodeLines(stream: ByteStream, options: DecodeOptions): AsyncGenerator<string> {
  const decoder = new Decoder(options);
  for await (const bytes of stream) {
    const text = decoder.decode(bytes, false);
    if (text) yield text;
  }
  const rest = decoder.decode(new Uint8Array(), true);
  if (rest) yield rest;
}

export function withoutMark(text: string): string {
  return text.replace(/^\uFEFF+/, '');
}

/**
 * Decodes in one pass. ASCII reads the same in UTF-8 and Windows-1252, so the choice between them waits for
 * the first other byte.
 */
class Decoder {
  private encoding: string | undefined;
  private converter: ReturnType<typeof iconv.getDecoder> | undefined;
  private hasSeenHead = false;
  private heldBytes: Buffer = Buffer.alloc(0);
  private heldText = '';
  private line = 1;

  constructor(private readonly options: DecodeOptions) {}

  decode(chunk: Uint8Array, isLast: boolean): string {
    const bytes = Buffer.concat([this.heldBytes, chunk]);
    const ready = this.readyLength(bytes, isLast);
    this.heldBytes = bytes.subarray(ready);
    const fresh = this.convert(bytes.subarray(0, ready), isLast);
    if (isLast && this.heldBytes.length > 0) throw this.undecodable(fresh);

    const end = isLast ? fresh.length : endOfWholeLines(fresh);
    if (end === 0 && !isLast) {
      this.heldText += fresh;
      return '';
    }
    const joined = this.heldText + fresh.slice(0, end);
    const text = this.line === 1 ? withoutMark(joined) : joined;
    this.heldText = fresh.slice(end);
    if (!isLast) this.line += countLineBreaks(text);
    return text;
  }

  /** Settles the encoding as soon as the bytes allow, and says how many can be converted now. */
  private readyLength(bytes: Buffer, isLast: boolean): number {
    if (!this.hasSeenHead) {
      if (bytes.length < SNIFFED_BYTES && !isLast) return 0;
      this.readHead(bytes);
    }
    if (this.encoding === undefined && !isAscii(bytes)) {
      const firstHigh = bytes.findIndex((byte) => byte >= 0x80);
      if (bytes.length - firstHigh < 4 && !isLast) return firstHigh;
      this.guessFrom(bytes.subarray(firstHigh));
    }
    if (this.encoding === UTF8) return isLast ? bytes.length : endOfWholeUtf8(bytes);
    const unitBits = /^utf-?(16|32)/i.exec(this.encoding ?? '')?.[1] ?? 8;
    return bytes.length - (bytes.length % (Number(unitBits) / 8));
  }

  private readHead(head: Buffer): void {
    const { path, encoding } = this.options;
    const kind = containerKind(head);
    if (kind) throw badInput(path, `The file is ${kind}, not text. Save or unpack it first.`);
    this.encoding = markedEncoding(head) ?? encoding?.replace(/^utf[-_]?8$/i, UTF8) ?? unmarkedUtf16(head);
    this.hasSeenHead = true;
  }

  private guessFrom(bytes: Buffer): void {
    const { path, warn } = this.options;
    this.encoding = utf8OrLegacy(bytes);
    if (this.encoding === LEGACY_ENCODING) {
      warn(`${path}: The file is not UTF-8, so its encoding was guessed to be ${LEGACY_ENCODING}. ${ADVICE}`);
    }
  }

  private convert(bytes: Buffer, isLast: boolean): string {
    if (this.encoding === undefined || this.encoding === UTF8) {
      if (isUtf8(bytes)) return bytes.toString();
      const repaired = Buffer.from(bytes.toString());
      const fault = repaired.findIndex((byte, at) => byte !== bytes[at]);
      throw this.undecodable(bytes.toString('utf8', 0, fault));
    }
    this.converter ??= iconv.getDecoder(this.encoding as iconv.Encoding);
    const text = this.converter.write(bytes) + ((isLast && this.converter.end()) || '');
    // iconv puts U+FFFD for bytes it cannot read; only a Unicode file can hold that character itself.
    const fault = /^u(tf|cs)/i.test(this.encoding) ? -1 : text.indexOf('\uFFFD');
    if (fault >= 0) throw this.undecodable(text.slice(0, fault));
    return text;
  }

  private undecodable(textBefore: string): Error {
    const { path, encoding } = this.options;
    const line = this.line + countLineBreaks(this.heldText + textBefore);
    const wasGuessed = this.encoding === LEGACY_ENCODING && encoding === undefined;
    const problem = wasGuessed ? 'The file is not UTF-8, and these bytes' : 'These bytes';
    return badLine(path, line, `${problem} are not valid in the encoding ${this.encoding}. ${ADVICE}`);
  }
}
