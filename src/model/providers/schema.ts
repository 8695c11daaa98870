export type Schema = Record<string, unknown>;

function isSchema(value: unknown): value is Schema {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A schema and all the schemas inside it, outermost first. */
export function subschemas(schema: Schema): Schema[] {
  const named = [schema.properties, schema.$defs, schema.definitions].filter(isSchema).flatMap(Object.values);
  const inner: unknown[] = [...named, ...[schema.items, schema.anyOf, schema.oneOf, schema.allOf].flat()];
  return [schema, ...inner.filter(isSchema).flatMap(subschemas)];
}

interface Optional {
  owner: Schema;
  name: string;
  /** Whether an empty string or list is a valid value, which a reply may give for "none". */
  mayBeEmpty: boolean;
}

function requiredOf(schema: Schema): unknown[] {
  return Array.isArray(schema.required) ? schema.required : [];
}

function optionalsOf(schema: Schema): Optional[] {
  return subschemas(schema).flatMap((owner) =>
    Object.entries(isSchema(owner.properties) ? owner.properties : {})
      .filter(([name]) => !requiredOf(owner).includes(name))
      .map(([name, property]) => ({ owner, name, mayBeEmpty: isSchema(property) && mayBeEmpty(property) })),
  );
}

function mayBeEmpty(schema: Schema): boolean {
  if (Array.isArray(schema.enum)) return schema.enum.includes('');
  const isNarrowed = ['const', 'format', 'pattern', 'minLength', 'minItems'].some((keyword) => schema[keyword]);
  return (schema.type === 'string' || schema.type === 'array') && !isNarrowed;
}

export function countOptionals(schema: Schema): number {
  return optionalsOf(schema).length;
}

/** A copy with at most `limit` optional properties, as far as requiring those that may be empty can get it there. */
export function limitOptionals(schema: Schema, limit: number): Schema {
  const copy: Schema = JSON.parse(JSON.stringify(schema));
  const optionals = optionalsOf(copy);
  const excess = Math.max(0, optionals.length - limit);
  for (const { owner, name } of optionals.filter((optional) => optional.mayBeEmpty).slice(0, excess)) {
    owner.required = [...requiredOf(owner), name];
  }
  return copy;
}
