import type { CommandSpec } from '../spec.ts';

export const WEB_COMMANDS: CommandSpec[] = [];
