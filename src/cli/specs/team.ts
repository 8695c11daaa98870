import type { CommandSpec } from '../spec.ts';

export const TEAM_COMMANDS: CommandSpec[] = [];
