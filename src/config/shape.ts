import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import type { Fault, Path } from './fault.js';
import { nearest } from './nearest.js';
import { type Schema, schemaOfKey, settingsSchema } from './schema.js';
import type { Tree } from './tree.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i;

let validate: ValidateFunction | undefined;

/** A copy for Ajv, in which text is a number or a boolean only where the schema asks for one. */
function typed(tree: Tree, schema: Schema | undefined): unknown {
  if (schema === undefined) return tree;
  const types = [schema.type].flat();
  if (tree === null) return schema.type === 'object' ? {} : schema.type === 'array' ? [] : null;
  if (Array.isArray(tree)) return tree.map((item) => typed(item, schema.items));
  if (typeof tree === 'object') {
    return Object.fromEntries(
      Object.entries(tree).map(([key, value]) => [key, typed(value, schemaOfKey(schema, key))]),
    );
  }
  if ((types.includes('number') || types.includes('integer')) && NUMBER.test(tree)) return Number(tree);
  if (types.includes('boolean') && /^(true|false)$/i.test(tree)) return tree.toLowerCase() === 'true';
  return tree;
}

function pathOf(pointer: string, root: unknown): Path {
  let node = root;
  return pointer
    .split('/')
    .slice(1)
    .map((escaped) => {
      const key = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
      const step = Array.isArray(node) ? Number(key) : key;
      node = (node as Record<string, unknown>)[key];
      return step;
    });
}

/** A secret pasted in the wrong place can end up as a key, so only what reads as a word is shown. */
function shownKey(key: string): string {
  const [word] = /^[\p{L}_ -]{1,24}\d?(?![\p{L}\d])/u.exec(key) ?? [''];
  return word === key ? key : `${word}…`;
}

/** A value is never repeated back: a slip of indentation can put a secret under any key. */
function faultOf(error: ErrorObject, path: Path): Fault {
  const schema = error.parentSchema as Schema;
  if (error.keyword === 'additionalProperties') {
    const key = shownKey(error.params.additionalProperty);
    const keys = Object.keys(schema.properties ?? {}).filter((name) => name !== '$schema');
    const meant = nearest(key, keys);
    const advice = meant ? `did you mean ${meant}?` : `check its indentation; the keys here are ${keys.join(', ')}`;
    return { path: [...path, key], message: `is not a setting; ${advice}` };
  }
  if (error.keyword === 'required') {
    const key: string = error.params.missingProperty;
    return { path: [...path, key], message: `is missing; ${schema.properties?.[key]?.errorMessage}` };
  }
  const advice = schema.errorMessage ?? error.message;
  if (error.propertyName !== undefined) {
    return { path: [...path, shownKey(error.propertyName)], message: `is not a usable name; ${advice}` };
  }
  if (path.length === 0) return { path, message: `the file holds no settings; ${advice}` };
  if (error.data === null) return { path, message: `has no value (one that starts with # needs quotes); ${advice}` };
  if (typeof error.data === 'string' && /\P{ASCII}/u.test(error.data)) {
    return { path, message: `is not valid, and holds a character that is invisible or not plain ASCII; ${advice}` };
  }
  return { path, message: `is not valid; ${advice}` };
}

/** Checks the settings against `schemas/config.schema.json`. */
export function* shapeFaults(tree: Tree): Generator<Fault> {
  const schema = settingsSchema();
  const options = { allErrors: true, verbose: true, allowUnionTypes: true, keywords: ['errorMessage'] };
  validate ??= new Ajv(options).compile(schema);
  const data = typed(tree, schema);
  validate(data);
  const seen = new Set<string>();
  for (const error of validate.errors ?? []) {
    if (error.keyword === 'propertyNames') continue;
    // Unknown keys that are shown alike make one fault, and looking for what each was meant to be is slow.
    if (error.keyword === 'additionalProperties') {
      const shown = `${error.instancePath}/${shownKey(error.params.additionalProperty)}`;
      if (seen.has(shown)) continue;
      seen.add(shown);
    }
    yield faultOf(error, pathOf(error.instancePath, data));
  }
}
