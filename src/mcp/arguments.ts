import * as z from 'zod';
import { WikiError } from '../errors.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const filters = z.union([z.array(z.string()), z.string(), z.record(z.string(), z.union([scalar, z.array(scalar)]))]);

export const where = filters
  .optional()
  .describe(
    'Filters on properties, which must all hold: ["type=decision", "status!=superseded", "expires<2031-06-01", "tags=db"], one such string, or {"type": "decision"}',
  );
export const page = z.string().min(1).max(1000).describe("A page's name, alias, id, or path from the vault's root");
export const offset = z.int().min(0).optional().describe('The `next_offset` of a result that was cut');

/** The filters as the command line writes them. */
export function filtersOf(given: z.output<typeof where>): string[] {
  if (given === undefined) return [];
  if (Array.isArray(given)) return given.filter((filter) => filter.trim());
  if (typeof given === 'string') return filtersOf(spelledOut(given) ?? [given]);
  return Object.entries(given).flatMap(([key, values]) =>
    [values].flat().map((value) => (/^(!=|[<>])/.test(String(value)) ? `${key}${value}` : `${key}="${value}"`)),
  );
}

/** Some hosts send a list or an object as JSON text. */
function spelledOut(text: string): z.output<typeof where> {
  try {
    return /^\s*[[{]/.test(text) ? filters.parse(JSON.parse(text)) : undefined;
  } catch {
    return undefined;
  }
}

/** The name as given, unless it tries to point outside the vault. */
export function inVault(name: string): string {
  if (!/^\s*([/\\]|~[/\\]|[a-z]:[/\\]|[a-z][\w+.-]*:\/\/)|(^|[/\\])\.\.([/\\]|$)|\0/i.test(name)) return name;
  const hint = "Give a name, or a path from the vault's root as `search` and `pending` list it.";
  throw new WikiError('bad-path', 'A tool takes no URL, no absolute path and no path with `..`.', hint);
}
