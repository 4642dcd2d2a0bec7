import { resolve } from 'node:path';
import type { Settings } from '../domain/settings.js';
import { UserError } from '../domain/user-error.js';
import { buildSettings, type Surroundings } from './build.js';
import { checkSettings } from './check.js';
import { describeFault, type Fault, isOverflowing, withFaults } from './fault.js';
import { MAX_LISTED_FAULTS } from './limits.js';
import { isFile } from './paths.js';
import { readTextFile } from './text-file.js';
import { createVariables } from './variables.js';
import { settingsWarnings } from './warnings.js';

export interface LoadOptions extends Partial<Surroundings> {
  /** Hears of what is allowed but probably not meant. */
  warn?(warning: string): void;
}

function listed(faults: readonly Fault[]): string[] {
  return faults.slice(0, MAX_LISTED_FAULTS).map(describeFault);
}

/** Throws a `UserError` that lists the faults. With `forceDryRun` the file is still checked as it is written. */
export function loadSettings(path: string, options: LoadOptions = {}): Settings {
  const { directory = process.cwd(), environment = process.env, forceDryRun = false } = options;
  const text = readTextFile(resolve(directory, path));
  if (text === null) {
    throw new UserError(
      `there is no settings file at ${path}: run \`signal-bridge init\`, or name yours with --config`,
    );
  }
  const variables = createVariables(environment, directory);
  const { written, faults } = checkSettings(text, variables, (file) => isFile(resolve(directory, file)));
  if (faults.length > 0) {
    const more = isOverflowing(faults) ? ` (these are the first ${MAX_LISTED_FAULTS} faults, and there are more)` : '';
    throw new UserError([`the settings in ${path} cannot be used${more}:`, ...listed(faults)].join('\n  '));
  }
  for (const warning of listed(withFaults([], settingsWarnings(written)))) options.warn?.(warning);
  return buildSettings(written, { directory, environment, forceDryRun });
}
