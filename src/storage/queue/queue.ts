/** `stopping` is aborted when the queue closes. A handler reports its own failures, and never rejects. */
export type TaskHandler = (id: string, stopping: AbortSignal) => Promise<void>;

/**
 * Background work. The database is the source of truth, and a task is only a hint to look at an id. It may run twice,
 * and a lost one is added again by `Jobs.sweep`.
 */
export interface Queue {
  /** Runs this kind's tasks, up to `concurrency` at once. */
  work(kind: string, concurrency: number, handler: TaskHandler): Promise<void>;
  /** The task starts at least once after this call. Calls made while it is still waiting are deduplicated. */
  add(kind: string, id: string): Promise<void>;
  /** Adds a task now, and then every `everyMs`. */
  repeat(kind: string, everyMs: number): Promise<void>;
  /** Resolves once no handler runs. */
  close(): Promise<void>;
}
