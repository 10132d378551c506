/** How many records of some kind, and where the first starts. */
export interface Occurrences {
  count: number;
  start: number;
}
