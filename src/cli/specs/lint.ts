import type { CommandSpec } from '../spec.ts';

export const LINT_COMMANDS: CommandSpec[] = [];
