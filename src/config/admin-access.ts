import { resolve } from 'node:path';
import type { Settings } from '../domain/settings.js';
import { UserError } from '../domain/user-error.js';
import { buildAdmin, type Surroundings } from './build.js';
import { describeFault, type Fault, withFaults } from './fault.js';
import { parseSettings } from './parse.js';
import { fillReferences } from './references.js';
import { scanAdminSection } from './scan-admin.js';
import { invisibleCharacterFaults } from './secret-rules.js';
import { shapeFaults } from './shape.js';
import { salvageTextFile } from './text-file.js';
import { isSection, type Section } from './tree.js';
import { createVariables, type Variables } from './variables.js';
import { soundPart, type Written } from './written.js';

const ADMIN_KEYS = ['host', 'port', 'token'];
const TOKEN_MISSING =
  'admin.token: is missing; check the line "admin:", and put back the token that the running bridge was started with';

/** The parser knows aliases and merges. The scan is for a file that it cannot read, or a key that has lost its indentation. */
function adminSection(text: string): Section {
  const { tree } = parseSettings(text);
  const admin = isSection(tree) ? tree.admin : null;
  const section = { ...scanAdminSection(text), ...(isSection(admin) ? admin : {}) };
  return Object.fromEntries(Object.entries(section).filter(([key]) => ADMIN_KEYS.includes(key)));
}

function checkAdmin(text: string, variables: Variables): { written: Written; faults: Fault[] } {
  const { tree, faults: unfilled } = fillReferences({ admin: adminSection(text) }, variables);
  const misshapen = [...shapeFaults(tree)].filter(({ path }) => path[0] === 'admin');
  const faults = [unfilled, invisibleCharacterFaults(tree), misshapen].reduce<Fault[]>(withFaults, []);
  return { written: soundPart(tree, faults), faults };
}

/**
 * Where the running service is and how to sign in, whatever else is wrong with the file or with `.env`. Null where
 * there is no file.
 */
export function loadAdminAccess(path: string, options: Partial<Surroundings> = {}): Settings['admin'] | null {
  const { directory = process.cwd(), environment = process.env } = options;
  const text = salvageTextFile(resolve(directory, path));
  if (text === null) return null;
  const { written, faults } = checkAdmin(text, createVariables(environment, directory, salvageTextFile));
  if (faults.length === 0) return buildAdmin(written, environment);
  const heading = `this command needs only the admin section of ${path}, to reach the running bridge, and that cannot be used:`;
  // The usual advice is to make up a token, which the running bridge would not know.
  const lines = faults.map((fault): string =>
    fault.path.at(-1) === 'token' && fault.message.startsWith('is missing') ? TOKEN_MISSING : describeFault(fault),
  );
  throw new UserError([heading, ...lines].join('\n  '));
}
