import { readFileSync } from 'node:fs';

export interface Schema {
  $ref?: string;
  anyOf?: Schema[];
  type?: string | string[];
  /** What to write. Editors show it too. */
  errorMessage?: string;
  enum?: string[];
  /** Holds the fixed words of a setting that takes other values too, such as `account` for `investment`. */
  examples?: unknown[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  items?: Schema;
}

/** Inlines each `$ref`, and keeps the first of `anyOf`. The rest are there for editors, which see the file as written. */
function flatten(schema: Schema, definitions: Record<string, Schema>): Schema {
  const { $ref, anyOf, ...own } = schema;
  const inner = $ref ? definitions[$ref.replace('#/definitions/', '')] : anyOf?.[0];
  if (inner) return flatten({ ...inner, ...own }, definitions);
  if (own.items) own.items = flatten(own.items, definitions);
  if (own.additionalProperties) own.additionalProperties = flatten(own.additionalProperties, definitions);
  if (own.properties) {
    const properties = Object.entries(own.properties);
    own.properties = Object.fromEntries(properties.map(([key, value]) => [key, flatten(value, definitions)]));
  }
  return own;
}

let loaded: Schema | undefined;

/** `schemas/config.schema.json`, for settings whose variables are filled in and whose spelling is the usual one. */
export function settingsSchema(): Schema {
  if (loaded) return loaded;
  const text = readFileSync(new URL('../../schemas/config.schema.json', import.meta.url), 'utf8');
  const { definitions, ...root } = JSON.parse(text) as Schema & { definitions: Record<string, Schema> };
  loaded = flatten(root, definitions);
  return loaded;
}

export function schemaOfKey(section: Schema | undefined, key: string): Schema | undefined {
  if (section?.properties && Object.hasOwn(section.properties, key)) return section.properties[key];
  return section?.additionalProperties || undefined;
}
