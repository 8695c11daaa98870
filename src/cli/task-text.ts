import { plainText } from '../markdown/plain.ts';
import type { Task } from '../workflows/para/tasks.ts';
import { columns } from './format.ts';
import type { Colors } from './terminal.ts';

export function taskLines(colors: Colors, tasks: Task[], numbered: boolean): string[] {
  const hasDates = tasks.some(({ due, done }) => due || done);
  const rows = tasks.map(({ text, due, done, overdue, project }, index) => [
    ...(numbered ? [colors.dim(done ? '' : String(index + 1))] : []),
    ...(hasDates ? [done ? colors.green('done') : overdue ? colors.red(`${due} overdue`) : (due ?? '')] : []),
    plainText(text),
    colors.dim(project),
  ]);
  return columns(rows, 70);
}
