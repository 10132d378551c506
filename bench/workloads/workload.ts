/** An endless table. */
export interface Workload {
  name: string;
  columns: string[];
  /** Starts from the first row: each call of the result gives the next one's cells, `''` for an empty one. */
  rows(): () => string[];
}
