import type { Fault, Path } from './fault.js';
import { MAX_BYTES, MAX_SIZE_TEXT } from './limits.js';
import { UNREADABLE } from './text-file.js';
import type { Tree } from './tree.js';
import type { Variables } from './variables.js';

const REFERENCE = /\$\{([A-Za-z_]\w*)\}/g;
const MASKED_REFERENCE = /\uE000(\w+)\uE001/g;

/** Braces are syntax inside [ ] and { }, so a `${NAME}` goes through the parser between two private-use characters. */
export function maskReferences(text: string): string {
  return text.replace(REFERENCE, '\uE000$1\uE001');
}

function textProblem(written: string): string | null {
  if (written.includes('${') || /^\$[A-Z][A-Z0-9]*_[A-Z0-9_]+$/.test(written)) {
    return 'write a variable as ${NAME}, with only letters, digits and _ in the braces; a value that only looks like one goes in .env';
  }
  return /^[“”‘’„].*[“”‘’]$/.test(written) ? 'is in curly quotes; write straight ones' : null;
}

/** Variables are filled in after parsing, so YAML never sees their values. */
export function fillReferences(root: Tree, variables: Variables): { tree: Tree; faults: Fault[] } {
  const faults: Fault[] = [];
  let filledLength = 0;

  function valueFor(name: string, path: Path): string {
    const found = variables(name);
    if ('problem' in found) {
      faults.push({ path, message: found.problem });
      return '';
    }
    filledLength += found.value.length;
    if (filledLength <= MAX_BYTES) return found.value;
    faults.push({ path, message: `with \${${name}} filled in, the settings are too large, at over ${MAX_SIZE_TEXT}` });
    return '';
  }

  function fill(tree: Tree, path: Path): Tree {
    if (tree === null) return null;
    if (Array.isArray(tree)) return tree.map((item, index) => fill(item, [...path, index]));
    if (typeof tree === 'object') {
      return Object.fromEntries(
        Object.entries(tree).map(([masked, value]) => {
          const key = masked.replace(MASKED_REFERENCE, (_, name: string) => `\${${name}}`);
          return [key, fill(value, [...path, key])];
        }),
      );
    }
    const problem = textProblem(tree);
    if (problem) faults.push({ path, message: problem });
    const value = tree.replace(MASKED_REFERENCE, (_, name: string) => valueFor(name, path));
    if (value.includes(UNREADABLE)) {
      faults.push({ path, message: 'holds a character that is not UTF-8; save the file that it comes from as UTF-8' });
    }
    return value;
  }

  return { tree: fill(root, []), faults };
}
