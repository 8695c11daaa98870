import type { CommandSpec } from '../spec.ts';

export const SCHEDULE_COMMANDS: CommandSpec[] = [];
