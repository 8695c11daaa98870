import { basename, resolve } from 'node:path';
import { DEFAULT_MODEL } from './anthropic.ts';
import { type ProviderSpec, SILENT_WORK_SECONDS } from './connection.ts';

export const claudeCode: ProviderSpec = {
  billing: 'reported',
  startsProgram: true,
  connect: ({ model, command }) => ({
    label: 'Claude Code',
    model: model || DEFAULT_MODEL,
    // It runs in a scratch folder, where a relative path would mean something else.
    address: command && basename(command) !== command ? resolve(command) : command || 'claude',
    idleSeconds: SILENT_WORK_SECONDS,
    // It has retried by itself before it reports a failure.
    retries: 0,
  }),
  calls: (connection, env) => ({
    complete: async (request, options) =>
      (await import('./claude-code-request.ts')).complete(connection, env, request, options),
  }),
};
