import type { CommandSpec } from '../spec.ts';
import { AGENT_COMMANDS } from './agents.ts';
import { LINT_COMMANDS } from './lint.ts';
import { LOOKUP_COMMANDS } from './lookups.ts';
import { PARA_COMMANDS } from './para.ts';
import { QUESTION_COMMANDS } from './questions.ts';
import { REVIEW_COMMANDS } from './review.ts';
import { SCHEDULE_COMMANDS } from './schedule.ts';
import { SOURCE_COMMANDS } from './sources.ts';
import { TEAM_COMMANDS } from './team.ts';
import { VAULT_COMMANDS } from './vault.ts';
import { WEB_COMMANDS } from './web.ts';

/** Help lists them by group, and within a group in this order. */
export const COMMANDS: CommandSpec[] = [
  ...VAULT_COMMANDS,
  ...SOURCE_COMMANDS,
  ...QUESTION_COMMANDS,
  ...LINT_COMMANDS,
  ...LOOKUP_COMMANDS,
  ...REVIEW_COMMANDS,
  ...PARA_COMMANDS,
  ...TEAM_COMMANDS,
  ...SCHEDULE_COMMANDS,
  ...AGENT_COMMANDS,
  ...WEB_COMMANDS,
];
