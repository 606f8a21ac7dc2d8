import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { badInput, preview } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';

export const UTF8 = 'UTF-8';
export const LEGACY_ENCODING = 'Windows-1252';

/** How much of a file's start, or of what follows its plain ASCII, the guesses below look at. */
export const SNIFFED_BYTES = 4096;

// UTF-32LE comes before UTF-16LE, whose mark it starts with.
const MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ['efbbbf', UTF8],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];

const ZIP_SIGNATURE = '504b0304';
const CONTAINERS: readonly (readonly [hex: string, kind: string])[] = [
  [ZIP_SIGNATURE, 'a spreadsheet workbook or a ZIP archive'],
  ['d0cf11e0', 'an Excel workbook in the old .xls format, or one with a password'],
  ['1f8b08', 'compressed with gzip'],
  ['28b52ffd', 'compressed with Zstandard'],
  ['fd377a58', 'compressed with xz'],
];

export function checkEncoding(name: Maybe<string>, path: string): string | undefined {
  if (!name) return undefined;
  if (!/^(base64|hex)$/i.test(name) && iconv.encodingExists(name)) return name;
  throw badInput(path, `Unknown encoding ${preview(name)}. Try a name like "windows-1250" or "gbk".`);
}

export function markedEncoding(head: Buffer): string | undefined {
  return bySignature(head, MARKS);
}

/** What a file is, if it is one of the binary kinds that people mistake for text. */
export function containerKind(head: Buffer): string | undefined {
  return bySignature(head, CONTAINERS);
}

export function isZip(head: Uint8Array): boolean {
  return Buffer.from(head.subarray(0, 4)).toString('hex') === ZIP_SIGNATURE;
}

function bySignature(head: Buffer, table: typeof MARKS): string | undefined {
  const start = head.toString('hex', 0, 4);
  return table.find(([signature]) => start.startsWith(signature))?.[1];
}

/** UTF-16 shows in the zero byte that stands beside every ASCII character. */
export function unmarkedUtf16(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, SNIFFED_BYTES);
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < head.length; at += 2) {
    if (isAsciiUnit(head.readUInt16LE(at))) little++;
    if (isAsciiUnit(head.readUInt16BE(at))) big++;
  }
  const asciiShare = Math.max(little, big) / (head.length / 2);
  // UTF-16 in other scripts has few zero bytes, but so has UTF-8 with a stray NUL. So with few, the bytes
  // must also fail as UTF-8.
  const failsAsUtf8 = !isUtf8(head.subarray(0, endOfWholeUtf8(head))) || head.some((b) => b > 0 && b < 9);
  if (asciiShare > 0.5 || (asciiShare > 0.02 && failsAsUtf8)) return little > big ? 'UTF-16LE' : 'UTF-16BE';
  return undefined;
}

function isAsciiUnit(unit: number): boolean {
  return unit >= 9 && unit < 0x7f;
}

/** Judges by the first character outside ASCII, which a code page hardly ever spells as valid UTF-8. */
export function utf8OrLegacy(fromFirstHighByte: Buffer): string {
  const isWholeCharacter = [2, 3, 4].some((length) => isUtf8(fromFirstHighByte.subarray(0, length)));
  return isWholeCharacter ? UTF8 : LEGACY_ENCODING;
}

/** Where the last character starts, if it may be cut short. Otherwise, the end of the bytes. */
export function endOfWholeUtf8(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3); at--) {
    if (bytes.readUInt8(at) >= 0xc0) return at;
  }
  return bytes.length;
}
