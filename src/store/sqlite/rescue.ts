import { existsSync, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Log } from '../../domain/log.js';
import { messageOf, UserError } from '../../domain/user-error.js';
import { writeCopy } from './backup.js';
import type { Connection } from './library.js';
import { statOf, timeInName } from './side-files.js';

const RESCUED = /^\.rescued-[\d-]+\.bak$/;

/** Null if the folder is gone too, which is not made again. */
export function rescuePathFor(realPath: string): string | null {
  return existsSync(dirname(realPath)) ? `${realPath}.rescued-${timeInName()}.bak` : null;
}

/** A deleted file can be read for as long as it is open, and it knows of positions that no backup does. */
export async function rescue(
  source: Connection,
  realPath: string,
  target: string,
  log: Pick<Log, 'info' | 'error'>,
): Promise<void> {
  try {
    await writeCopy(realPath, target, { source });
    log.info(`The history up to that moment is saved in ${target}`);
  } catch (error) {
    log.error(`The history could not be saved in ${target}, so restore a backup: ${messageOf(error)}`);
  }
}

/** A start on no history would know none of the open positions, while the file that does lies unused. */
export function refuseToForgetRescued(path: string): void {
  if (statOf(path)?.size || !statOf(dirname(path))?.isDirectory()) return;
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  const file = isLink ? resolve(dirname(path), readlinkSync(path)) : path;
  const [folder, start] = [dirname(file), basename(file)];
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  const latest = names.findLast((name) => name.startsWith(start) && RESCUED.test(name.slice(start.length)));
  if (latest === undefined) return;
  throw new UserError(
    `the database ${path} is missing or empty, and its history was saved in ${join(folder, latest)}: ` +
      `rename that file to ${start} to go on, or move it to another folder to start with no history`,
  );
}
