import type { Queue, TaskHandler } from './queue.js';

interface TaskQueue {
  concurrency: number;
  handler: TaskHandler;
  waiting: Set<string>;
  running: Map<string, Promise<void>>;
}

/** A queue in this process's memory. */
export class LocalQueue implements Queue {
  readonly #queues = new Map<string, TaskQueue>();
  readonly #timers: NodeJS.Timeout[] = [];
  readonly #stopping = new AbortController();

  async work(kind: string, concurrency: number, handler: TaskHandler): Promise<void> {
    this.#queues.set(kind, { concurrency, handler, waiting: new Set(), running: new Map() });
  }

  async add(kind: string, id: string): Promise<void> {
    const queue = this.#queues.get(kind);
    if (!queue) throw new Error(`Nothing works on tasks of the kind "${kind}".`);
    queue.waiting.add(id);
    this.#startWaiting(queue);
  }

  repeat(kind: string, everyMs: number): Promise<void> {
    this.#timers.push(setInterval(() => this.add(kind, kind), everyMs).unref());
    return this.add(kind, kind);
  }

  async close(): Promise<void> {
    this.#stopping.abort();
    for (const timer of this.#timers) clearInterval(timer);
    await Promise.all([...this.#queues.values()].flatMap(({ running }) => [...running.values()]));
  }

  #startWaiting(queue: TaskQueue): void {
    const { signal } = this.#stopping;
    for (const id of queue.waiting) {
      if (signal.aborted || queue.running.size >= queue.concurrency) return;
      if (queue.running.has(id)) continue;
      queue.waiting.delete(id);
      const finish = (): void => {
        queue.running.delete(id);
        this.#startWaiting(queue);
      };
      queue.running.set(id, queue.handler(id, signal).finally(finish));
    }
  }
}
