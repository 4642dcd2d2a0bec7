import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { UserError } from '../../src/domain/user-error.js';

export const ADMIN_TOKEN = 'admin-token-for-tests';
export const SIGNAL_TOKEN = 'signal-token-for-tests';
export const KEYS = { apiKey: 'test-key', secret: 'test-secret', passphrase: 'test-passphrase' };
export const BOT = { account: 'main', signalToken: SIGNAL_TOKEN, instruments: ['BTC-USDT-SWAP'] };

export function newFolder() {
  const directory = mkdtempSync(join(tmpdir(), 'bridge-settings-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export interface Changes {
  bot?: object;
  account?: object;
  top?: object;
}

/** The smallest valid settings with some changes, as JSON. */
export function json({ bot, account, top }: Changes = {}) {
  const settings = {
    admin: { token: ADMIN_TOKEN },
    accounts: { main: { ...account } },
    bots: { trend: { ...BOT, ...bot } },
  };
  return JSON.stringify({ ...settings, ...top });
}

/** Live settings in YAML whose passphrase is written as given, on line 7. */
export function yaml(passphrase: string, botLines = '') {
  return `admin: { token: ${ADMIN_TOKEN} }
accounts:
  main:
    mode: live
    apiKey: test-key
    secret: test-secret
    passphrase: ${passphrase}
bots:
  trend:
    account: main
    signalToken: ${SIGNAL_TOKEN}
    instruments: [BTC-USDT-SWAP]
    investment: account
${botLines.replace(/^/gm, '    ')}
`;
}

interface Options {
  envFile?: string | Uint8Array;
  environment?: Record<string, string>;
  forceDryRun?: boolean;
  /** Empty files that lie in the folder. */
  files?: string[];
  warn?(warning: string): void;
}

/** The directory in which `text` is bridge.yaml. */
export function folderWith(text: string | Uint8Array, { envFile, files = [] }: Options = {}) {
  const directory = newFolder();
  writeFileSync(join(directory, 'bridge.yaml'), text);
  if (envFile !== undefined) writeFileSync(join(directory, '.env'), envFile);
  for (const file of files) {
    mkdirSync(dirname(join(directory, file)), { recursive: true });
    writeFileSync(join(directory, file), '');
  }
  return directory;
}

export function load(text: string | Uint8Array, options: Options = {}) {
  const { environment = {}, forceDryRun = false, warn } = options;
  return loadSettings('bridge.yaml', { directory: folderWith(text, options), environment, forceDryRun, warn });
}

export function warningsOf(text: string, options?: Options) {
  const warnings: string[] = [];
  load(text, { ...options, warn: (warning) => warnings.push(warning) });
  return warnings;
}

export function errorOf(text: string | Uint8Array, options?: Options) {
  try {
    load(text, options);
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
  throw new Error('the settings were accepted');
}
