import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Undefined if it is not installed, so that its tests are skipped. Under CI that is an error. */
export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const found = folders.map((folder) => join(folder, name)).find(existsSync);
  const missing = `${name} is not on PATH: install it, as with "apt install ${name}"`;
  if (!found && process.env.CI) throw new Error(missing);
  if (!found) console.warn(`Skipping some tests, since ${missing}.`);
  return found;
}
