import { deepStrictEqual } from 'node:assert';
import type * as Detection from '../../dist/src/detect/detect.js';
import type { Layout } from '../../dist/src/plan/layout.js';
import type * as EngineSettings from '../../dist/src/plan/settings.js';
import { productFile } from '../harness/product.js';
import { figure, progress, section, table } from '../harness/report.js';
import { median } from '../harness/statistics.js';
import { KiB, MiB } from '../harness/units.js';
import { generateFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import type { Workload } from '../workloads/workload.js';

/** Calls are repeated for this long to warm the compiler, and for as long again to be timed. */
const REPEAT_MILLISECONDS = 500;

function timeCalls(call: () => unknown): number[] {
  const milliseconds: number[] = [];
  const deadline = performance.now() + REPEAT_MILLISECONDS;
  for (let began = performance.now(); began < deadline; began = performance.now()) {
    call();
    milliseconds.push(performance.now() - began);
  }
  return milliseconds;
}

function checkedMedian(workload: Workload, detect: () => Layout | undefined): string {
  const layout = detect();
  const found = { delimiter: layout?.dialect.delimiter, quote: layout?.dialect.quote, columns: layout?.sourceColumns };
  deepStrictEqual(found, { delimiter: ',', quote: '"', columns: workload.columns });
  timeCalls(detect);
  return figure(median(timeCalls(detect)), 3);
}

/** The cost of detection, when no option is stated. */
export async function detection(): Promise<string> {
  const { detect }: typeof Detection = await import(productFile('src/detect/detect.js').href);
  const settings: typeof EngineSettings = await import(productFile('src/plan/settings.js').href);
  const limits = settings.defaultsOf(settings.ENGINE_SETTINGS);

  const rows = WORKLOADS.map((workload) => {
    progress(`detection: ${workload.name}`);
    // Cut inside a record, as the sample of a large file is.
    const sample = { bytes: generateFile(workload, 2 * MiB).bytes.subarray(0, MiB), endsFile: false };
    const smallFile = { bytes: generateFile(workload, KiB).bytes, endsFile: true };
    const medians = [sample, smallFile].map((input) => checkedMedian(workload, () => detect(input, {}, limits)));
    const stated = detect(sample, {}, limits)?.dialect;
    const pinned = checkedMedian(workload, () => detect(sample, { ...stated, onError: 'report' }, limits));
    return [workload.name, ...medians, pinned];
  });
  return section(
    'Detection',
    `Milliseconds for one call of \`detect\` with nothing stated; the median over ${REPEAT_MILLISECONDS} ms of warm ` +
      'calls, after the delimiter, the quote and the columns were checked. The small file is the whole rows that fit in 1 KiB. ' +
      'The last column states the whole dialect and `onError`.',
    table(['workload', '1 MiB sample', '1 KiB file', '1 MiB, all stated'], rows),
  );
}
