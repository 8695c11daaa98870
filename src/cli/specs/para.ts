import type { CommandSpec } from '../spec.ts';

export const PARA_COMMANDS: CommandSpec[] = [];
