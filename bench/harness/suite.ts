export interface Settings {
  /** The size of each generated file. */
  fileBytes: number;
  /** The size of the file that the command line converts. */
  commandBytes: number;
  /** The size of a stored job. */
  jobBytes: number;
  /** The rows of the generated workbook. */
  sheetRows: number;
  /** The number of timed runs for each median. */
  runs: number;
  /** The length of one autocannon run. */
  seconds: number;
  /** How long the service is overloaded. */
  overloadSeconds: number;
}

/** Measures one thing and returns a Markdown section. It throws rather than time a wrong answer. */
export type Suite = (settings: Settings) => Promise<string>;
