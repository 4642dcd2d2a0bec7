import { loadAdminAccess } from '../config/admin-access.js';
import { DEFAULT_SETTINGS_PATH } from '../config/init.js';
import { loadSettings } from '../config/load.js';
import { withHome } from '../config/paths.js';
import { createRedactor, type Redact, secretsOf } from '../domain/redaction.js';
import type { Bot, Settings } from '../domain/settings.js';
import { UserError } from '../domain/user-error.js';
import { programSpelling, shellWord } from './invocation.js';
import { hint } from './terminal.js';

/** What every command starts from. */
export interface Context {
  settingsPath: string;
  settings(options?: { forceDryRun?: boolean }): Settings;
  /** How to reach the running service, even where the rest of the settings cannot be used. */
  adminAccess(): Settings['admin'];
  /** What is allowed but probably not meant in the settings that were loaded last, as `key: sentence`. */
  settingsWarnings(): readonly string[];
  /** Removes the secrets of the settings that were loaded last. */
  redact: Redact;
  /** A whole command for the user to copy. */
  spell(...words: string[]): string;
}

export function createContext(givenPath: string = DEFAULT_SETTINGS_PATH): Context {
  const settingsPath = withHome(givenPath, process.cwd());
  let redact = createRedactor([]);
  let warnings: readonly string[] = [];

  function settings(options?: { forceDryRun?: boolean }): Settings {
    const found: string[] = [];
    const loaded = loadSettings(settingsPath, { ...options, warn: (warning): unknown => found.push(warning) });
    warnings = found;
    redact = createRedactor(secretsOf(loaded));
    return loaded;
  }

  function adminAccess(): Settings['admin'] {
    try {
      return settings().admin;
    } catch (error) {
      const admin = loadAdminAccess(settingsPath);
      if (admin === null) throw error;
      redact = createRedactor([admin.token]);
      hint(`warning: the bridge could not start again with ${settingsPath} as it is. To see why: ${spell('doctor')}`);
      return admin;
    }
  }

  function spell(...words: string[]): string {
    const config = settingsPath === DEFAULT_SETTINGS_PATH ? [] : ['--config', settingsPath];
    return [programSpelling(), ...[...words, ...config].map(shellWord)].join(' ');
  }

  return {
    settingsPath,
    settings,
    adminAccess,
    settingsWarnings: (): readonly string[] => warnings,
    redact: (text: string): string => redact(text),
    spell,
  };
}

/** The first bot, where none is named. */
export function findBot(settings: Settings, name: string | undefined): Bot {
  const found = settings.bots.find((bot): boolean => name === undefined || bot.name === name);
  if (found) return found;
  const names = settings.bots.map((bot): string => bot.name);
  throw new UserError(`there is no bot named "${name}": write one of ${names.join(', ')}`);
}
