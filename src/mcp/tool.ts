import type { ToolAnnotations } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod';
import type { Catalog } from '../catalog/catalog.ts';
import type { Session } from '../workflows/session.ts';

/** What one call works with. The catalog is up to date with the disk, and no part of it is synced yet. */
export interface Call {
  session: Session;
  catalog: Catalog;
}

export interface Tool<Input extends z.ZodObject = z.ZodObject, Output extends z.ZodObject = z.ZodObject> {
  name: string;
  title: string;
  /** Tells a model when to use it. */
  description: string;
  input: Input;
  output: Output;
  annotations: ToolAnnotations;
  /** The fields that the tool has bounded itself, and that would be wrong if shortened. */
  whole?: string[];
  /** For a result that may be larger than most. */
  tokens?: number;
  run(input: z.output<Input>, call: Call): Promise<z.input<Output>>;
}

export function tool<Input extends z.ZodObject, Output extends z.ZodObject>(spec: Tool<Input, Output>): Tool {
  return spec;
}

export const READS: ToolAnnotations = {
  readOnlyHint: true,
  destructiveHint: false,
  idempotentHint: true,
  openWorldHint: false,
};

export const label = z.enum(['archived', 'superseded']).optional().describe('Set if it is no longer current');
export const nextOffset = z.int().optional().describe('Give this as `offset` to get the next part');
