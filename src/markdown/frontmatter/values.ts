export type Properties = Record<string, unknown>;

/** A string, number or checkbox as text. Anything else gives the empty string. */
export function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? String(value) : '';
}

/** The items of a list, or a lone value, as trimmed text. Empty and nested items are left out. */
export function textsOf(value: unknown): string[] {
  return (Array.isArray(value) ? value : [value]).map((item) => textOf(item).trim()).filter((text) => text !== '');
}
