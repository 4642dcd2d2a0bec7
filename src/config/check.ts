import { botFaults } from './bot-rules.js';
import { looksLikePostgres } from './database-address.js';
import { type Fault, isOverflowing, withFaults } from './fault.js';
import { parseSettings } from './parse.js';
import { isFile } from './paths.js';
import { fillReferences } from './references.js';
import { invisibleCharacterFaults } from './secret-rules.js';
import { serviceFaults } from './service-rules.js';
import { shapeFaults } from './shape.js';
import { respell } from './spelling.js';
import { isSection, type Tree } from './tree.js';
import type { Variables } from './variables.js';
import { soundPart, type Written } from './written.js';

type HasFile = (path: string) => boolean;

function* databaseFaults(tree: Tree, hasFile: HasFile): Generator<Fault> {
  const database = isSection(tree) ? tree.database : null;
  if (typeof database !== 'string' || !looksLikePostgres(database) || hasFile(database)) return;
  const message =
    'looks like a mistyped PostgreSQL address; write postgres://USER:PASSWORD@HOST:5432/NAME with nothing around it, or the path of a SQLite file';
  yield { path: ['database'], message };
}

function* ruleFaults(written: Written): Generator<Fault> {
  yield* serviceFaults(written);
  yield* botFaults(written);
}

/** The faults of a settings file, up to one more than are listed. With none, `written` is the whole file. */
export function checkSettings(
  text: string,
  variables: Variables,
  hasFile: HasFile = isFile,
): { written: Written; faults: Fault[] } {
  const parsed = parseSettings(text);
  if (parsed.tree === undefined) return { written: {}, faults: parsed.faults };
  const filled = fillReferences(parsed.tree, variables);
  const { tree, faults: ambiguous } = respell(filled.tree);
  // Of two faults at one key the earlier is kept, so those that name a cause come before the schema's.
  const faults = [filled.faults, invisibleCharacterFaults(tree), databaseFaults(tree, hasFile), ambiguous].reduce<
    Fault[]
  >(withFaults, []);
  if (isOverflowing(faults)) return { written: {}, faults };
  const misshapen = withFaults([], shapeFaults(tree));
  const known = withFaults(faults, misshapen);
  if (isOverflowing(misshapen)) return { written: {}, faults: known };
  const written = soundPart(tree, [...faults, ...misshapen]);
  return { written, faults: withFaults(known, ruleFaults(written)) };
}
