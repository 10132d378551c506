/** `stopping` is aborted when the queue closes. A handler reports its own failures, and never rejects. */
export type TaskHandler = (id: string, stopping: AbortSignal) => Promise<void>;

/**
 * Background work. A task is only a hint that the database has something to do for an id, so it may run twice, and
 * one that is lost is added again by the next sweep.
 */
export interface Queue {
  /** Runs this kind's tasks, up to `concurrency` at once. */
  work(kind: string, concurrency: number, handler: TaskHandler): Promise<void>;
  /** The task will start at least once after this call. Calls that come while it waits are one. */
  add(kind: string, id: string): Promise<void>;
  /** Adds a task now, and again and again. */
  repeat(kind: string, everyMs: number): Promise<void>;
  /** Resolves once no handler runs. */
  close(): Promise<void>;
}
