import { newDecision, newProject } from '../../workflows/new.ts';
import { runOutput } from '../output/run.ts';
import { badUsage, type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'new <kind> <name...>',
  details: 'The kind is project, area or decision. A file such as .wiki/templates/project.md overrides the template.',
  examples: [
    'wiki new project Shed --goal "A dry place for the kiln" --due 2031-09-01',
    'wiki new area Studio',
    'wiki new decision "Fire with gas" --supersedes ADR-001',
  ],
  actions: ['project', 'area', 'decision'],
  options: [
    { flags: '--goal <text>', help: 'what the project or area is for' },
    { flags: '--due <date>', help: 'when the project should be done' },
    { flags: '--supersedes <page>', kind: 'list', help: 'a decision that this one replaces; repeatable' },
    { flags: '--expires <date>', help: 'when the decision must be looked at again' },
    ...WRITES,
  ],
  commitsSpool: true,
};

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
