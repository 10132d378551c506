// What Piscina runs on each worker thread.

import { workerData } from 'piscina';
import { Kernel } from './kernel.js';
import { type ResultOf, runTask, type TaskMessage, type TaskName } from './tasks.js';

const kernel = new Kernel(workerData);

export default function work(message: TaskMessage): ResultOf<TaskName> {
  return runTask(kernel, message);
}
