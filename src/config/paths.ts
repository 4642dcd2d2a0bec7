import { type Stats, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve, sep } from 'node:path';

/** Null also for a path that cannot exist, such as one that is too long. */
export function statOf(path: string): Stats | null {
  try {
    return statSync(path);
  } catch {
    return null;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** `~/` is the home folder, unless the file lies in a folder named `~`: it may be a database that is in use. */
export function withHome(path: string, directory: string): string {
  const isInHome = path.startsWith('~/') || path.startsWith(`~${sep}`);
  return isInHome && !isFile(resolve(directory, path)) ? join(homedir(), path.slice(2)) : path;
}

export function absolutePath(path: string, directory: string): string {
  return resolve(directory, withHome(path, directory));
}
