import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../../config/text-file.js';
import { secretsOf } from '../../domain/redaction.js';
import type { Settings } from '../../domain/settings.js';
import { shellWord } from '../invocation.js';
import { type Finding, findingsOn } from './finding.js';

const { ok, warning } = findingsOn('settings');

const GROUP_CAN_READ = 0o040;
const ALL_CAN_READ = 0o004;
/** `.env` may also hold keys that these settings do not use, such as the live ones during a demo. */
const SECRET_VARIABLE = /^\s*(?:export\s+)?\w*(?:KEY|SECRET|PASS|TOKEN)\w*\s*=\s*\S/im;

/** Who besides its owner can read the file. The bridge's own group is how a service is given a file of root's. */
function readersOf(path: string): string | null {
  const stats = statSync(path);
  if (!stats.isFile()) return null;
  if (stats.mode & ALL_CAN_READ) return 'every user of this computer';
  return stats.mode & GROUP_CAN_READ && stats.gid !== process.getegid?.() ? 'the other users of its group' : null;
}

/** Windows keeps permissions in lists that a file's mode does not show. */
export function checkSecrets(
  settingsPath: string,
  settings: Settings,
  { directory, platform }: { directory: string; platform: string },
): Finding[] {
  if (platform === 'win32') return [];
  const secrets = secretsOf(settings);
  const holdsSecret = (text: string): boolean => secrets.some((secret) => text.includes(secret));
  const files: [path: string, isSecret: (text: string) => boolean][] = [
    [settingsPath, holdsSecret],
    [join(directory, '.env'), (text): boolean => holdsSecret(text) || SECRET_VARIABLE.test(text)],
  ];
  if (settings.server.tls) files.push([settings.server.tls.key, (): boolean => true]);

  const findings = files.flatMap(([path, isSecret]): Finding[] => {
    try {
      const readers = readersOf(path);
      if (!readers || !isSecret(readTextFile(path) ?? '')) return [];
      return [
        warning('secrets', `${path} holds secrets, and ${readers} can read it: run chmod 600 ${shellWord(path)}`),
      ];
    } catch {
      // A file that is needed and cannot be read fails a check of its own.
      return [];
    }
  });
  return findings.length > 0 ? findings : [ok('secrets', 'no other user can read the files that hold them')];
}
