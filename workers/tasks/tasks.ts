import type { Kernel } from '../memory/kernel-instance.js';
import { encodeColumns } from './encode-columns.js';
import { parse } from './parse.js';
import { indexStrings, scanPart } from './scan-part.js';
import { transcode } from './transcode.js';

const TASKS = { parse, encodeColumns, transcode, scanPart, indexStrings };

export type TaskName = keyof typeof TASKS;
export type TaskOf<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[1];
export type ResultOf<Name extends TaskName> = ReturnType<(typeof TASKS)[Name]>;

/** The message sent to a worker: a few numbers, and never the data itself. */
export interface TaskMessage<Name extends TaskName = TaskName> {
  name: Name;
  task: TaskOf<Name>;
  memoryBytes: number;
}

export function runTask<Name extends TaskName>(kernel: Kernel, message: TaskMessage<Name>): ResultOf<Name> {
  const tasks: { [Each in TaskName]: (kernel: Kernel, task: TaskOf<Each>) => ResultOf<Each> } = TASKS;
  kernel.see(message.memoryBytes);
  return tasks[message.name](kernel, message.task);
}
