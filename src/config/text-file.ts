import { closeSync, openSync, readSync } from 'node:fs';
import { messageOf, UserError } from '../domain/user-error.js';
import { MAX_BYTES, MAX_SIZE_TEXT } from './limits.js';

/** Stands where a byte was not valid in the file's encoding. Harmless in a comment, and refused in a value. */
export const UNREADABLE = '\uFFFD';

/** The text with plain line feeds, whichever way Windows saved it. Null where there is no such file. */
export type ReadText = (path: string) => string | null;

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // With no byte-order mark, the zero half of the first ASCII character gives UTF-16 away.
  if (second === 0) return 'utf-16le';
  return first === 0 ? 'utf-16be' : 'utf-8';
}

function decode(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/\r+\n?/g, '\n')
    .replace(/^\uFEFF+/gm, '');
}

/** Up to one byte past the limit. The file's stated size is not asked, since a pipe has none. */
function readHead(path: string): Uint8Array | null {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const bytes = Buffer.allocUnsafe(MAX_BYTES + 1);
    let length = 0;
    for (let count = -1; count !== 0 && length < bytes.length; length += count) {
      count = readSync(descriptor, bytes, length, bytes.length - length, null);
    }
    return bytes.subarray(0, length);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return null;
    if (code === 'EISDIR') throw new UserError(`cannot read ${path}: it is a folder, not a file`);
    throw new UserError(`cannot read ${path}: ${messageOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readTextFile(path: string): string | null {
  const bytes = readHead(path);
  if (bytes === null) return null;
  if (bytes.length > MAX_BYTES) {
    throw new UserError(
      `cannot read ${path}: it is too large, at over ${MAX_SIZE_TEXT}; check that it is the right file, and remove what is not settings`,
    );
  }
  const text = decode(bytes);
  // PowerShell's >> appends UTF-16 to a file of any encoding.
  if (/\0[^\0]\0/.test(text.replace(/^[ \t]*#.*/gm, ''))) {
    throw new UserError(`cannot read ${path}: it is not text, or mixes text encodings; save it again as UTF-8`);
  }
  return text;
}

/** As much as can be made of a file that `readTextFile` may refuse. */
export function salvageTextFile(path: string): string | null {
  const bytes = readHead(path);
  return bytes && decode(bytes).replaceAll('\0', '');
}
