import { readSync } from 'node:fs';

// The offsets are those of https://www.sqlite.org/fileformat.html#the_database_header
const HEADER_BYTES = 100;
const WRITE_AHEAD_VERSION = 2;

/** What the file says of itself, without the commits that are still in its write-ahead log. */
export interface Header {
  /** False for a file that `backup` wrote. */
  usesLog: boolean;
  bytes: number;
  schemaChanges: number;
  /** SQLite's `user_version`, which the bridge counts up with each commit. */
  commits: number;
}

/** Null if the file is too short to have one. */
export function readHeader(descriptor: number): Header | null {
  const header = Buffer.allocUnsafe(HEADER_BYTES);
  if (readSync(descriptor, header, 0, HEADER_BYTES, 0) < HEADER_BYTES) return null;
  return {
    usesLog: header[19] === WRITE_AHEAD_VERSION,
    bytes: header.readUInt16BE(16) * header.readUInt32BE(28),
    schemaChanges: header.readUInt32BE(40),
    commits: header.readInt32BE(60),
  };
}

/** The count of commits has 32 bits, and starts again when they are used up. */
export function isBetween(count: number, first: number, last: number): boolean {
  return (count - first) >>> 0 <= (last - first) >>> 0;
}

/** Whether a checkpoint, by any program, can have made `now` of `before`. Another file's contents fail this. */
export function followsOn(before: Header, now: Header, lastCommit: number): boolean {
  return (
    now.usesLog === before.usesLog &&
    now.schemaChanges >= before.schemaChanges &&
    isBetween(now.commits, before.commits, lastCommit)
  );
}
