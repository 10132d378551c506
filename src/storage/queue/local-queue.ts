import type { Queue, TaskHandler } from './queue.js';

interface Line {
  concurrency: number;
  handler: TaskHandler;
  waiting: Set<string>;
  running: Map<string, Promise<void>>;
}

/** A queue in this process's memory. */
export class LocalQueue implements Queue {
  readonly #lines = new Map<string, Line>();
  readonly #timers: NodeJS.Timeout[] = [];
  readonly #stopping = new AbortController();

  async work(kind: string, concurrency: number, handler: TaskHandler): Promise<void> {
    this.#lines.set(kind, { concurrency, handler, waiting: new Set(), running: new Map() });
  }

  async add(kind: string, id: string): Promise<void> {
    const line = this.#lines.get(kind);
    if (!line) throw new Error(`Nothing works on tasks of the kind "${kind}".`);
    line.waiting.add(id);
    this.#startWaiting(line);
  }

  repeat(kind: string, everyMs: number): Promise<void> {
    this.#timers.push(setInterval(() => this.add(kind, kind), everyMs).unref());
    return this.add(kind, kind);
  }

  async close(): Promise<void> {
    this.#stopping.abort();
    for (const timer of this.#timers) clearInterval(timer);
    await Promise.all([...this.#lines.values()].flatMap(({ running }) => [...running.values()]));
  }

  #startWaiting(line: Line): void {
    const { signal } = this.#stopping;
    for (const id of line.waiting) {
      if (signal.aborted || line.running.size >= line.concurrency) return;
      if (line.running.has(id)) continue;
      line.waiting.delete(id);
      const finish = (): void => {
        line.running.delete(id);
        this.#startWaiting(line);
      };
      line.running.set(id, line.handler(id, signal).finally(finish));
    }
  }
}
