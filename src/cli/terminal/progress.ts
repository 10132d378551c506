import { GiB, KiB, MiB } from '../../base/units.js';
import type { Parts } from '../../engine/output/format-writer.js';
import type { RowCounts } from '../../engine/pipeline/row-counts.js';

/** A command that ends sooner than this shows nothing. */
const REDRAW_MS = 150;
const BAR_CELLS = 24;
const CLEAR_LINE = '\r\x1b[K';

export interface Progress {
  /** `bytes` is the offset reached, so a resumed run starts partway along. */
  update(bytes: number, rows: number): void;
  /** Erases the bar. Call it before anything else goes to the terminal. */
  end(): void;
}

/** A bar on standard error, if that is a terminal. Without `totalBytes`, as for a pipe, only the counts. */
export function showProgress(totalBytes: number | undefined): Progress {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return { update() {}, end() {} };
  let first: { bytes: number; time: number } | undefined;
  let drawnAt = performance.now();
  let isDrawn = false;
  return {
    update(bytes, rows) {
      const time = performance.now();
      first ??= { bytes, time };
      if (time - drawnAt < REDRAW_MS) return;
      const bytesPerSecond = (1000 * (bytes - first.bytes)) / (time - first.time);
      const line = describeProgress(bytes, totalBytes, rows, bytesPerSecond);
      // A line that wrapped could not be erased.
      stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
      [drawnAt, isDrawn] = [time, true];
    },
    end() {
      if (isDrawn) stderr.write(CLEAR_LINE);
      isDrawn = false;
    },
  };
}

/** Shows a parse's progress for as long as its parts are being taken. */
export async function* withProgress(parts: Parts, rowCounts: RowCounts, totalBytes: number | undefined): Parts {
  const progress = showProgress(totalBytes);
  // A format that is spooled has no parts until the end.
  const timer = setInterval(() => progress.update(rowCounts.next.offset, rowCounts.rows), REDRAW_MS / 3).unref();
  try {
    yield* parts;
  } finally {
    clearInterval(timer);
    progress.end();
  }
}

function describeProgress(bytes: number, totalBytes: number | undefined, rows: number, bytesPerSecond: number): string {
  const counts = [
    `${rows.toLocaleString('en-US')} rows`,
    ...(bytesPerSecond > 0 ? [`${rounded(bytesPerSecond)}/s`] : []),
  ];
  // A compressed file's offsets pass its size.
  if (!totalBytes || bytes > totalBytes) return [rounded(bytes), ...counts].join('  ');
  const share = bytes / totalBytes;
  const bar = '█'.repeat(Math.floor(share * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  const timeLeft = bytesPerSecond > 0 ? [`${Math.ceil((totalBytes - bytes) / bytesPerSecond)} s left`] : [];
  return [bar, `${Math.floor(100 * share)}%`.padStart(4), ...counts, ...timeLeft].join('  ');
}

function rounded(bytes: number): string {
  if (bytes >= GiB) return `${(bytes / GiB).toFixed(1)} GiB`;
  return bytes >= MiB ? `${Math.round(bytes / MiB)} MiB` : `${Math.round(bytes / KiB)} KiB`;
}
