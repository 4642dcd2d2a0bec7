import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Settings } from '../../domain/settings.js';
import type { Store } from '../../domain/store.js';
import { messageOf } from '../../domain/user-error.js';
import { describeRealOrphans, findOrphans } from '../../engine/operator/orphans.js';
import { findPoolerFault, openStoreForReading, type ReadingStore } from '../../store/open.js';
import { refuseToForgetRescued } from '../../store/sqlite/rescue.js';
import type { Context } from '../context.js';
import { type Finding, findingsOn } from './finding.js';

const { ok, warning, failure } = findingsOn('store');

const MEGABYTE = 1024 * 1024;
const LOW_SPACE_MEGABYTES = 500;

export async function checkStore(context: Context, settings: Settings): Promise<Finding[]> {
  const { database } = settings;
  const isFile = !/^[a-z][a-z0-9+]+:\/\//i.test(database);
  const findings = isFile ? [checkDisk(database)] : [];
  let store: ReadingStore | undefined;
  try {
    if (isFile) refuseToForgetRescued(database);
    store = await openStoreForReading(database);
    const poolerFault = isFile ? null : await findPoolerFault(database);
    if (poolerFault) findings.push(failure('pooler', poolerFault));
    const [latest] = (await store.events({ limit: 1 })).items;
    const state = latest ? `can be read, and its latest event is of ${latest.at}` : 'holds nothing yet';
    findings.push(ok('database', `${isFile ? database : 'the database'} ${state}`));
    if (store.needsUpgrade) findings.push(warning('format', upgradeAdvice(isFile)));
    findings.push(...(await checkOrphans(store, settings)));
    const paused = await store.pausedBots();
    for (const { name } of settings.bots.filter((bot) => paused.includes(bot.name))) {
      findings.push(
        findingsOn(`bot ${name}`).warning('pause', `entries are denied: run ${context.spell('resume', name)}`),
      );
    }
  } catch (error) {
    findings.push(failure('database', messageOf(error)));
  } finally {
    await store?.close();
  }
  return findings;
}

function upgradeAdvice(isFile: boolean): string {
  const advice = isFile
    ? 'leave room beside it for the copy that is made first'
    : 'back it up with pg_dump, and stop every older instance first';
  return `the database has an older format, which the next start upgrades: ${advice}`;
}

function checkDisk(path: string): Finding {
  // The service creates the folders that are missing.
  let folder = dirname(path);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  try {
    if (!statSync(folder).isDirectory()) return failure('disk', `${folder} is not a folder: change "database"`);
    accessSync(folder, constants.W_OK | constants.X_OK);
    if (existsSync(path)) accessSync(path, constants.R_OK | constants.W_OK);
    const { bavail, bsize } = statfsSync(folder);
    const free = Math.floor((bavail * bsize) / MEGABYTE);
    if (free >= LOW_SPACE_MEGABYTES) return ok('disk', `${folder} can be written, with ${free} MB free`);
    return (free === 0 ? failure : warning)(
      'disk',
      `${free} MB is free in ${folder}, and a full disk stops trading: make room`,
    );
  } catch (error) {
    return failure('disk', `${messageOf(error)}: let the service's user write there, or change "database"`);
  }
}

/** Start-up's own check. */
async function checkOrphans(store: Store, { bots }: Settings): Promise<Finding[]> {
  const refusal = describeRealOrphans(findOrphans(await store.openWork(), bots));
  return refusal ? [failure('open work', refusal.replace(/\n */g, ' '))] : [];
}
