import { checkRows, countRows } from '../harness/check-response.js';
import { peakMemory } from '../harness/peak-memory.js';
import { figure, percent, progress, section, table, times } from '../harness/report.js';
import { type Server, withServers } from '../harness/servers.js';
import { interleavedMedians } from '../harness/statistics.js';
import type { Settings } from '../harness/suite.js';
import { MiB } from '../harness/units.js';
import { timeUpload, uploadBytes } from '../harness/upload.js';
import { type CsvFile, firstRows, generateFile, repeatRows } from '../workloads/csv-file.js';
import { floats } from '../workloads/floats.js';
import { WORKLOADS } from '../workloads/index.js';
import { prose } from '../workloads/prose.js';
import { lengthened, widened, withBadRecords, withStrayQuotes } from '../workloads/variants.js';
import type { Workload } from '../workloads/workload.js';

/** Large uploads repeat this much of a workload, so that making and checking them is quick. */
const DISTINCT_BYTES = 4 * MiB;

interface Contender {
  mib: number;
  time(): Promise<number>;
}

/** Checks every value of the file, and then the counts of its rows repeated to `bytes`. */
async function checkedUpload(server: Server, file: CsvFile, bytes = 1): Promise<Contender> {
  await checkRows({ server, body: [file.bytes] }, file);
  const { body, rowCount } = repeatRows(file, bytes);
  const upload = { server, body };
  const badCount = (rowCount / file.rowCount) * countBadRecords(file);
  const responseBytes = await countRows(upload, rowCount - badCount, badCount);
  return { mib: uploadBytes(upload) / MiB, time: () => timeUpload(upload, responseBytes) };
}

function countBadRecords({ workload, rowCount }: CsvFile): number {
  return Array.from({ length: rowCount }, workload.rows()).filter(({ length }) => length !== workload.columns.length)
    .length;
}

function distinctRows(workload: Workload, fileBytes: number): CsvFile {
  return generateFile(workload, Math.min(DISTINCT_BYTES, fileBytes));
}

function compareFlaws(workload: Workload, { fileBytes, runs }: Settings): Promise<string[]> {
  return withServers(['rowmark'], async ({ rowmark }) => {
    async function rate(variant: Workload): Promise<() => Promise<number>> {
      const { mib, time } = await checkedUpload(rowmark, distinctRows(variant, fileBytes), fileBytes);
      return async () => mib / (await time());
    }
    const { clean, bad, stray } = await interleavedMedians(runs, {
      clean: await rate(workload),
      bad: await rate(withBadRecords(workload)),
      stray: await rate(withStrayQuotes(workload)),
    });
    return [workload.name, figure(clean), percent(bad / clean), percent(stray / clean)];
  });
}

type Sample = [file: CsvFile, bytes?: number];

/** Each size has a server of its own, as a process keeps the memory of its busiest moment. */
function compareSizes(name: string, usual: Sample, tenfold: Sample, runs: number): Promise<string[]> {
  progress(`scaling: ten times ${name}`);
  return withServers(['rowmark'], ({ rowmark: one }) =>
    withServers(['rowmark'], async ({ rowmark: other }) => {
      const [small, large] = [await checkedUpload(one, ...usual), await checkedUpload(other, ...tenfold)];
      const timing = interleavedMedians(runs, { small: small.time, large: large.time });
      const peaks = await Promise.all([one, other].map(({ pid }) => peakMemory(pid, timing)));
      const seconds = await timing;
      return [
        name,
        `${figure(small.mib, 1)} → ${figure(large.mib, 1)}`,
        `${figure(1000 * seconds.small)} → ${figure(1000 * seconds.large)}`,
        times(seconds.large / seconds.small),
        peaks.map((peak) => figure(peak / MiB)).join(' → '),
      ];
    }),
  );
}

/** Whether time and memory grow faster than the input, or with its flaws. */
export async function scaling(settings: Settings): Promise<string> {
  const { fileBytes, runs } = settings;
  const flaws: string[][] = [];
  const sizes: string[][] = [];
  for (const workload of WORKLOADS) {
    progress(`scaling: flaws in ${workload.name}`);
    flaws.push(await compareFlaws(workload, settings));
    const file = distinctRows(workload, fileBytes);
    // A little less, as the rows are repeated whole.
    const bytes = 0.999 * fileBytes;
    sizes.push(await compareSizes(`the file: ${workload.name}`, [file, bytes], [file, 10 * bytes], runs));
  }

  const wide = (factor: number): Sample => [firstRows(widened(floats, factor), 100)];
  sizes.push(await compareSizes('the columns: 2,000 → 20,000 floats', wide(50), wide(500), runs));
  const long = (bytes: number): Sample => [firstRows(lengthened(prose, bytes), 1)];
  sizes.push(await compareSizes('the length of one quoted record', long(1.5 * MiB), long(15 * MiB), runs));

  return section(
    'Flaws and growth',
    `Uploads to NDJSON with nothing stated; the median of ${runs} interleaved runs, after the values and counts were ` +
      `checked. First, the speed on ${fileBytes / MiB} MiB where one record in a hundred has a field too many, or one ` +
      'in ten has a quote in the middle of a field, as a share of the speed on the clean file.',
    table(['workload', 'clean, MiB/s', 'bad records', 'stray quotes'], flaws),
    table(['ten times', 'MiB', 'milliseconds', 'time', 'peak memory, MiB'], sizes),
  );
}
