import { plainText } from '../markdown/plain.ts';
import type { Task } from '../workflows/para/tasks.ts';
import { columns } from './format.ts';
import type { Colors } from './terminal.ts';

export function taskLines(colors: Colors, tasks: Task[]): string[] {
  const hasDates = tasks.some(({ due, done }) => due || done);
  const rows = tasks.map(({ number, text, due, done, overdue, project }) => [
    colors.dim(String(number ?? '')),
    ...(hasDates ? [done ? colors.green('done') : overdue ? colors.red(`${due} overdue`) : (due ?? '')] : []),
    plainText(text),
    colors.dim(project),
  ]);
  return columns(rows, 70);
}
