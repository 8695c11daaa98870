import { addTask, completeTask, listTasks } from '../../workflows/tasks.ts';
import { argumentText } from '../input.ts';
import { runOutput, taskLines } from '../output/run.ts';
import { badUsage, type CommandSpec, type Handler, WRITES } from '../spec.ts';

export const spec: CommandSpec = {
  usage: 'tasks [action] [text...]',
  details:
    'The action is add or done. A task to tick is named by its number in the list, by path:line, or by some of its words.',
  examples: [
    'wiki tasks',
    'wiki tasks --project Shed',
    'wiki tasks add "Buy timber" --project Shed --due 2031-05-01',
    'wiki tasks done timber',
  ],
  actions: ['add', 'done'],
  options: [
    { flags: '--project <name>', help: 'one project or area' },
    { flags: '--due <date>', help: 'with add, when it is due' },
    { flags: '--all', help: 'list finished tasks too' },
    ...WRITES,
  ],
};

export const run: Handler<{ project?: string; due?: string; all?: boolean }> = async (call) => {
  const [action, ...words] = call.args;
  const { project, due, all } = call.options;
  if (due && action !== 'add')
    throw badUsage('--due goes with `tasks add`.', 'wiki tasks add "Buy timber" --project Shed --due 2031-05-01');
  const session = await call.session();
  if (action === 'add') {
    // `tasks add Shed "Buy timber"`: one word, and then a quoted task.
    const named = !project && words.length === 2 && words[1]?.includes(' ') ? words.shift() : project;
    const report = await addTask(session, { text: await argumentText(call, words), project: named, due });
    if (report.files.length === 0)
      return { json: report, text: `${report.task?.project} has that task already. Nothing was changed.` };
    return runOutput(call, `New task in ${report.task?.project}: ${report.task?.text}`, report);
  }
  if (action === 'done') {
    if (words.length === 0) throw badUsage('Say which task is done.', 'wiki tasks done timber');
    const report = await completeTask(session, { task: words.join(' '), project });
    return runOutput(call, `Done in ${report.task?.project}: ${report.task?.text}`, report);
  }
  const report = await listTasks(session.vault, {
    project: (action === 'list' ? words : call.args).join(' ') || project,
    all,
  });
  const lines = taskLines(call.terminal.colors, report.tasks);
  return { json: report, text: lines.join('\n') || 'There are no open tasks. Add one with `wiki tasks add`.' };
};
