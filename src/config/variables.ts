import { resolve } from 'node:path';
import { statOf } from './paths.js';
import { type ReadText, readTextFile } from './text-file.js';

/** Looks up a `${NAME}`. A problem is a sentence that names the variable and never its value. */
export type Variables = (name: string) => { value: string } | { problem: string };

const ASSIGNMENT = /^[\s\u200B]*(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/s;
const QUOTED = /^\s*(["'])(.*?)\1(?:\s+#.*|\s*)$/s;

/**
 * Read by hand because the dotenv parsers end an unquoted value at any `#` and expand backslashes, and either
 * would change a passphrase without a word. Null marks a value whose quotes do not close.
 */
function parseEnvFile(text: string): Map<string, string | null> {
  const values = new Map<string, string | null>();
  for (const line of text.split('\n')) {
    const [, name, written] = ASSIGNMENT.exec(line) ?? [];
    if (name === undefined || written === undefined) continue;
    if (/^\s*["'“”‘’]/.test(written)) values.set(name, QUOTED.exec(written)?.[2] ?? null);
    else values.set(name, written.replace(/\s#.*$/s, '').trim());
  }
  return values;
}

function readEnvFile(path: string, readText: ReadText): Map<string, string | null> {
  // Python's virtual environments are often folders of this name.
  return parseEnvFile(statOf(path)?.isDirectory() ? '' : (readText(path) ?? ''));
}

/** The environment first, then `.env` in `directory`, which is read only if it is needed. */
export function createVariables(
  environment: NodeJS.ProcessEnv,
  directory: string,
  readText: ReadText = readTextFile,
): Variables {
  const path = resolve(directory, '.env');
  let file: Map<string, string | null> | undefined;
  return (name: string): ReturnType<Variables> => {
    const inherited = Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (inherited) return { value: inherited };
    file ??= readEnvFile(path, readText);
    const value = file.get(name);
    if (value) return { value };
    if (value === null) {
      return { problem: `${name} in ${path} has unmatched or curly quotes; write it on one line as ${name}='value'` };
    }
    const state = value === '' || inherited === '' ? 'empty' : 'not set';
    return { problem: `\${${name}} is ${state}; set it in the environment, or write ${name}=value in ${path}` };
  };
}
