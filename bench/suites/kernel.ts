import { strictEqual } from 'node:assert';
import { isUtf8 } from 'node:buffer';
import type * as Detection from '../../dist/src/detect/detect.js';
import type { Options } from '../../dist/src/plan/options/options.js';
import type * as Plans from '../../dist/src/plan/plan.js';
import type * as EngineSettings from '../../dist/src/plan/settings.js';
import type * as Heap from '../../dist/workers/memory/heap.js';
import type * as Grammars from '../../dist/workers/structs/grammar.js';
import type * as StoredPlans from '../../dist/workers/structs/plan.js';
import { productFile } from '../harness/product.js';
import { figure, progress, section, table } from '../harness/report.js';
import { median } from '../harness/statistics.js';
import { MiB } from '../harness/units.js';
import { generateFile } from '../workloads/csv-file.js';
import { WORKLOADS } from '../workloads/index.js';
import type { Workload } from '../workloads/workload.js';

const CHUNK_BYTES = MiB;

/** Enough different chunks that the processor cannot learn their branches. */
const CHUNKS = 8;
const OUTPUT_BYTES = 8 * MiB;
const ROUNDS = 20;

const load = <Module>(path: string): Promise<Module> => import(productFile(path).href);

/** Gigabytes of input a second for each stage, which must account for every row. */
async function timeStages(workload: Workload): Promise<number[]> {
  const { detect } = await load<typeof Detection>('src/detect/detect.js');
  const { resolvePlan } = await load<typeof Plans>('src/plan/plan.js');
  const { defaultsOf, ENGINE_SETTINGS } = await load<typeof EngineSettings>('src/plan/settings.js');
  const { allocate, kernel } = await load<typeof Heap>('workers/memory/heap.js');
  const { storeGrammar } = await load<typeof Grammars>('workers/structs/grammar.js');
  const { storePlan } = await load<typeof StoredPlans>('workers/structs/plan.js');

  const { exports } = kernel;
  const limits = defaultsOf(ENGINE_SETTINGS);
  const file = generateFile(workload, CHUNKS * CHUNK_BYTES);
  const layout = detect({ bytes: file.bytes.subarray(0, MiB), endsFile: false }, {}, limits);
  if (!layout) throw new Error(`No table was found in ${workload.name}.`);
  const grammar = storeGrammar(layout.dialect, limits.maxRecordBytes);
  const input = allocate(file.bytes.length);
  const out = allocate(OUTPUT_BYTES);
  kernel.write(file.bytes, input.start);

  let chunks: [number, number][] = [];
  const split = (): void => {
    chunks = [];
    for (let start = input.start + layout.dataStart.offset; start < input.end; start = exports.splitEnd.value) {
      exports.split(grammar.start, start, Math.min(input.end, start + CHUNK_BYTES), true, input.end, true);
      chunks.push([start, exports.splitEnd.value]);
    }
  };
  const validate = (): void => {
    for (const [start, end] of chunks) strictEqual(isUtf8(kernel.bytes.subarray(start, end)), true);
  };
  const parser = (options: Options): (() => void) => {
    const plan = storePlan(resolvePlan(layout, options), grammar, limits);
    const workspace = allocate(exports.workspaceBytes(plan.maxFields));
    return () => {
      let rows = 0;
      for (const [start, end] of chunks) {
        // Positions as they are in the middle of a large file.
        const offset = 200_000_000 + start;
        exports.openChunk(plan.start, start, end, offset, offset + end - start, 2_000_000 + rows, 0, end, true, 0);
        exports.parseChunk(workspace.start, out.start, out.end, 2 ** 31 - 1);
        rows += exports.rows.value;
      }
      strictEqual(rows, file.rowCount);
    };
  };

  return [split, validate, parser({ format: 'report' }), parser({ bare: true }), parser({})].map((stage) => {
    const milliseconds = Array.from({ length: ROUNDS }, () => {
      const began = performance.now();
      stage();
      return performance.now() - began;
    });
    return file.bytes.length / median(milliseconds) / 1e6;
  });
}

/** The kernel's stages by themselves. */
export async function kernel(): Promise<string> {
  const rows: string[][] = [];
  for (const workload of WORKLOADS) {
    progress(`kernel: ${workload.name}`);
    rows.push([workload.name, ...(await timeStages(workload)).map((speed) => figure(speed, 2))]);
  }
  return section(
    "The kernel's stages",
    `GB of CSV a second on one thread, over ${CHUNKS} chunks in memory; the median of ${ROUNDS} rounds.`,
    table(['workload', 'splitter', 'UTF-8 check', 'scan', 'scan and values', 'scan, values and positions'], rows),
  );
}
