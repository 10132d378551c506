export type ColumnType = 'string' | 'integer' | 'number' | 'boolean' | 'date' | 'datetime';

/** An endless table. */
export interface Workload {
  name: string;
  columns: string[];
  /** Of the columns that are more than text. */
  types?: Record<string, ColumnType>;
  /** Starts from the first row: each call of the result gives the next one's cells, `''` for an empty one. */
  rows(): () => string[];
  /** Writes a row in some other way than `toRecord`. */
  record?(cells: string[]): string;
}

export function fieldsOf({ columns, types }: Workload, isTyped: boolean): { name: string; type: ColumnType }[] {
  return columns.map((name) => ({ name, type: (isTyped && types?.[name]) || 'string' }));
}
