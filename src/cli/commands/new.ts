import { newDecision, newProject } from '../../workflows/para/new.ts';
import { badUsage } from '../input.ts';
import { runOutput } from '../run-text.ts';
import type { Handler } from '../spec.ts';

export const run: Handler<{ goal?: string; due?: string; supersedes?: string[]; expires?: string }> = async (call) => {
  const [kind, ...words] = call.args;
  const name = words.join(' ');
  const { goal, due, supersedes, expires } = call.options;
  if (kind === 'decision') {
    if (goal || due)
      throw badUsage(
        '--goal and --due are for a project or an area.',
        'wiki new decision "Fire with gas" --expires 2032-01-01',
      );
    const report = await newDecision(await call.session(), { title: name, supersedes, expires });
    return runOutput(call, `New decision ${report.id}: ${name}`, report);
  }
  if (kind !== 'project' && kind !== 'area')
    throw badUsage(`"${kind}" is not project, area or decision.`, 'wiki new project Shed');
  if (supersedes || expires)
    throw badUsage(
      '--supersedes and --expires are for a decision.',
      `wiki new ${kind} Shed --goal "A dry place for the kiln"`,
    );
  return runOutput(call, `New ${kind}: ${name}`, await newProject(await call.session(), { kind, name, goal, due }));
};
