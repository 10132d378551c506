import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { checkRows } from '../harness/check-response.js';
import { figure, progress, section, table, times } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { timeUpload } from '../harness/upload.js';
import { type CsvFile, cachedFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import type { Workload } from '../workloads/workload.js';

const ENCODERS = {
  'utf-8': (text: string): Uint8Array => Buffer.from(text),
  'windows-1252': createSinglebyteEncoder('windows-1252'),
  'utf-16le': (text: string): Uint8Array => Buffer.from(text, 'utf16le'),
};

/** Runs of anything but Latin-1 and the three other signs of windows-1252 that the workloads use. */
const BEYOND_WINDOWS_1252 = /[^\0-\xff€’—]+/g;

/** The same table with its accents kept, and a bullet for each emoji. */
function western(workload: Workload): Workload {
  return {
    ...workload,
    rows() {
      const nextRow = workload.rows();
      return () => nextRow().map((cell) => cell.replace(BEYOND_WINDOWS_1252, '•'));
    },
  };
}

/** Encodes in pieces cut at line ends, because a whole file can be longer than a string may be. */
function transcode(utf8: Buffer, encode: (text: string) => Uint8Array): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (let start = 0, end = 0; start < utf8.length; start = end) {
    end = utf8.indexOf('\n', start + 16 * MiB) + 1 || utf8.length;
    pieces.push(encode(utf8.toString('utf8', start, end)));
  }
  return pieces;
}

async function compare(server: Server, file: CsvFile, runs: number): Promise<string[]> {
  async function checkedRun(encoding: keyof typeof ENCODERS): Promise<() => Promise<number>> {
    const upload = { server, body: transcode(file.bytes, ENCODERS[encoding]), query: { encoding } };
    const responseBytes = await checkRows(upload, file);
    return async () => file.rowCount / (await timeUpload(upload, responseBytes));
  }
  const { utf8, windows1252, utf16 } = await interleavedMedians(runs, {
    utf8: await checkedRun('utf-8'),
    windows1252: await checkedRun('windows-1252'),
    utf16: await checkedRun('utf-16le'),
  });
  return [figure(utf8), figure(windows1252), figure(utf16), times(windows1252 / utf8), times(utf16 / utf8)];
}

/** What it costs to read the same table in another encoding. */
export async function encodings({ fileBytes, runs }: Settings): Promise<string> {
  const rows: string[][] = [];
  for (const workload of WORKLOADS) {
    progress(`encodings: ${workload.name}`);
    const file = await cachedFile(western(workload), fileBytes);
    rows.push([workload.name, ...(await withServers(['rowmark'], ({ rowmark }) => compare(rowmark, file, runs)))]);
  }
  return section(
    'Encodings',
    `Rows a second over HTTP for the same table (${fileBytes / MiB} MiB as UTF-8), with the encoding stated; the ` +
      `median of ${runs} interleaved runs, after every value was checked. Emoji are replaced, so that windows-1252 ` +
      'can hold the text. Floats is all ASCII; the others have accents.',
    table(['workload', 'UTF-8', 'windows-1252', 'UTF-16LE', 'windows-1252 to UTF-8', 'UTF-16LE to UTF-8'], rows),
  );
}
