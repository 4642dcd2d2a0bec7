import { isPostgresUrl } from '../domain/database-url.js';
import type { Fault, Path } from './fault.js';
import type { Tree } from './tree.js';

const SECRET_KEYS: readonly unknown[] = [
  'token',
  'signalToken',
  'apiKey',
  'secret',
  'passphrase',
  'proxy',
  'url',
  'botToken',
];

/** Controls, formatting marks, fillers, the blank Braille pattern, and every space but the plain one. */
const INVISIBLE = /(?! )[\p{Cc}\p{Cf}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/u;

function isSecret(path: Path, value: string): boolean {
  const key = path.findLast((step) => typeof step === 'string');
  return key === 'database' ? isPostgresUrl(value) : SECRET_KEYS.includes(key);
}

/** Copying from a page or a chat adds these, and the secret then looks right and is refused by whoever checks it. */
export function* invisibleCharacterFaults(tree: Tree, path: Path = []): Generator<Fault> {
  if (tree === null) return;
  if (typeof tree === 'object') {
    for (const [step, item] of Array.isArray(tree) ? tree.entries() : Object.entries(tree)) {
      yield* invisibleCharacterFaults(item, [...path, step]);
    }
    return;
  }
  // An address that comes from a file ends in a line break, which is dropped when it is read.
  const text = path[0] === 'database' ? tree.replace(/\r?\n$/, '') : tree;
  const found = isSecret(path, tree) ? INVISIBLE.exec(text) : null;
  if (!found) return;
  const code = (found[0].codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  const isLast = found.index + found[0].length === text.length;
  const place = found.index === 0 ? 'at its start' : isLast ? 'at its end' : `after its first ${found.index}`;
  const message = `holds an invisible character (U+${code}) ${place}, which copying can add; delete the value and type it again, in .env if it comes from there`;
  yield { path, message };
}
