// Workloads with flaws, or of another shape.
import { toRecord } from './csv-file.js';
import type { Workload } from './workload.js';

function changeEvery(workload: Workload, period: number, change: (cells: string[]) => string[]): Workload {
  return {
    ...workload,
    rows() {
      const nextRow = workload.rows();
      let count = 0;
      return () => (++count % period === 0 ? change(nextRow()) : nextRow());
    },
  };
}

/** One record in a hundred has a field too many. */
export function withBadRecords(workload: Workload): Workload {
  return changeEvery(workload, 100, (cells) => [...cells, 'x']);
}

/** One record in ten has an inch mark in its first field, which is left unquoted. No workload quotes that field. */
export function withStrayQuotes(workload: Workload): Workload {
  return {
    ...changeEvery(workload, 10, ([first, ...rest]) => [`${first}"x`, ...rest]),
    record: ([first, ...rest]) => `${first},${toRecord(rest)}`,
  };
}

/** Each row is `factor` of the workload's rows, side by side. */
export function widened(workload: Workload, factor: number): Workload {
  const copies = Array.from({ length: factor }, (_, index) => index + 1);
  return {
    name: `${workload.name}-wide`,
    columns: copies.flatMap((copy) => workload.columns.map((name) => `${name}_${copy}`)),
    rows() {
      const nextRow = workload.rows();
      return () => copies.flatMap(nextRow);
    },
  };
}

/** Each row has one cell of about `bytes`, made of all the text in the workload's rows. */
export function lengthened(workload: Workload, bytes: number): Workload {
  return {
    name: `${workload.name}-long`,
    columns: ['id', 'text'],
    rows() {
      const nextRow = workload.rows();
      let id = 0;
      return () => {
        let text = '';
        while (text.length < bytes) text += `${nextRow().join(' ')}\n`;
        return [String(++id), text];
      };
    },
  };
}
