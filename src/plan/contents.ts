export interface ArchiveEntry {
  name: string;
  /** Its size once it is taken out of the archive. */
  size: number;
}

export interface Sheet {
  name: string;
  hidden: boolean;
}

/** What an archive or a workbook holds, and which part of it was read. */
export interface Contents {
  entry?: string;
  /** The entries that may be tables. */
  entries?: ArchiveEntry[];
  sheet?: string;
  /** In the workbook's order, so that the first is `sheet=1`. */
  sheets?: Sheet[];
}
