// What Piscina runs on each worker thread.

import { getPriority, setPriority } from 'node:os';
import { workerData } from 'node:worker_threads';
import { Kernel } from './memory/kernel-instance.js';
import { type ResultOf, runTask, type TaskMessage, type TaskName } from './tasks/tasks.js';

/** The main thread feeds every worker and answers every client, so it must not wait for a core behind them. */
const NICENESS = 5;
const LOWEST_PRIORITY = 19;

try {
  // On other systems, priority applies to the whole process, not one thread.
  if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICENESS, LOWEST_PRIORITY));
} catch {
  // A sandbox may forbid it, which costs only speed.
}

const kernel = new Kernel(() => workerData);

export default function work(message: TaskMessage): ResultOf<TaskName> {
  return runTask(kernel, message);
}
