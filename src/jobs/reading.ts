// Reads a job at any offset: one look-up in the index, then at most a chunk of splitting. Rows are never stored, as
// parsing again is cheaper than reading them back.

import { infersTypes, readTypes } from '../engine/input/sample.js';
import type { Parse } from '../engine/pipeline/parse.js';
import { notABoundary } from '../engine/pipeline/window.js';
import { RowmarkError } from '../failures/failure.js';
import type { Layout, Position } from '../plan/layout.js';
import { refuseWideSchema } from '../plan/limit-failures.js';
import { OPTIONS, type Options, refuseOptions } from '../plan/options/options.js';
import { hasSummary, inFormat } from '../plan/output.js';
import { type Plan, resolvePlan } from '../plan/plan.js';
import type { Job } from '../storage/sql/job-store.js';
import type { JobContext } from './context.js';
import { fileOf, notReady } from './job.js';

export interface Partition {
  from: number;
  to: number;
}

/** Opens the stored file at a boundary that is known. */
export function resumeAt({ engine, segments }: JobContext, job: Job, start: Position, plan: Plan): Promise<Parse> {
  const { stream, size, isWhole } = fileOf(job);
  const source = segments.read(job.id, stream, start.offset, size);
  return engine.resume({ source, start, endsFile: isWhole, limits: job.request.limits }, plan);
}

/** The job's rows under its own options, and then `options`. Before it is ready, they end where the index does. */
export async function openRows(context: JobContext, job: Job, options: Options): Promise<Parse> {
  const plan = await planRows(context, job, options);
  if (!hasSummary(plan.output) && endsAtIndex(job, plan)) {
    throw notReady(
      job,
      `Output without a summary cannot say that more is to come, so for now it needs to=${job.indexed} or less.`,
    );
  }
  return openWindow(context, job, plan);
}

/** Like `openRows`, with only the bad records. `limit` counts those, so that they can be paged. */
export async function openErrors(context: JobContext, job: Job, { limit, ...options }: Options): Promise<Parse> {
  refuseOptions(options, (name) => ['format', 'bare', 'onError'].includes(name), 'Ask the rows route for that.');
  const plan = await planRows(context, job, { ...options, format: 'report', bare: false, onError: 'report' });
  const { maxErrors = Infinity } = options;
  const window = { ...plan.window, errorLimit: limit };
  return openWindow(context, job, { ...plan, window, output: { ...plan.output, maxErrors } });
}

export async function planRows(context: JobContext, job: Job, options: Options): Promise<Plan> {
  refuseOptions(options, (name) => OPTIONS[name].group === 'input', 'It is fixed when the file is uploaded.');
  refuseOptions(options, (name) => name === 'base' || name === 'baseLine', 'A job has the whole file, so pass from.');
  refuseWideSchema(options, job.request.limits);
  const { onError, ...uploaded } = job.request.options;
  // `report` is already the default wherever it applies. Inheriting it would conflict with a bare format.
  const inherited = onError === 'report' ? uploaded : job.request.options;
  const layout = layoutUpTo(job, options.from ?? 0);
  const all = { ...inFormat(inherited, options.format ?? inherited.format ?? 'ndjson'), ...options };
  if (options.types && !options.schema) all.schema = undefined;
  const hasTypes =
    layout.inferred && all.types === uploaded.types && (options.locale ?? options.dateOrder) === undefined;
  const plan = resolvePlan(
    infersTypes(all) && !hasTypes ? await withStoredTypes(context, job, layout, all) : layout,
    all,
  );
  // A failed job never grows, so its consumer would otherwise poll for ever.
  if (job.failure && plan.window.from === job.indexed && endsAtIndex(job, plan)) throw notReady(job, '');
  return plan;
}

async function withStoredTypes(
  { engine, segments }: JobContext,
  job: Job,
  layout: Layout,
  options: Options,
): Promise<Layout> {
  const { stream, size } = fileOf(job);
  const source = segments.read(job.id, stream, 0, size);
  try {
    return await readTypes(source, layout, options, job.request.limits, engine.preparer);
  } finally {
    await source.close();
  }
}

function layoutUpTo(job: Job, offset: number): Layout {
  if (!job.layout) throw notReady(job, "The job's first 1 MiB has not been read yet.");
  if (offset <= job.indexed) return job.layout;
  if (job.outcome === 'ready') throw notABoundary(offset, job.indexed, null);
  throw notReady(job, `Offset ${offset} is past ${job.indexed}, up to which the job is indexed.`);
}

function endsAtIndex(job: Job, { window }: Plan): boolean {
  return job.outcome !== 'ready' && window.to > job.indexed;
}

async function openWindow(context: JobContext, job: Job, plan: Plan): Promise<Parse> {
  const isProvisional = endsAtIndex(job, plan);
  const window = isProvisional ? { ...plan.window, to: job.indexed, isProvisional } : plan.window;
  const mark = await context.store.lastMarkUpTo(job.id, window.from);
  const start = mark ? { offset: mark.offset, line: mark.line } : plan.layout.dataStart;
  return resumeAt(context, job, start, { ...plan, window });
}

/** Throws unless a read could start at `offset`. */
export async function checkBoundary(context: JobContext, job: Job, offset: number): Promise<void> {
  const parse = await openWindow(context, job, resolvePlan(layoutUpTo(job, offset), { from: offset }));
  await parse.close();
}

/** Exactly `count` ranges, each ending at the first boundary at or after its even share. Some may be empty. */
export async function partition(context: JobContext, job: Job, count: number): Promise<Partition[]> {
  if (job.outcome !== 'ready') throw notReady(job, 'Partitions need the whole index.');
  const dataStart = job.layout?.dataStart.offset ?? 0;
  const partitions: Partition[] = [];
  for (let from = 0; partitions.length < count; ) {
    const share = dataStart + Math.round(((job.indexed - dataStart) * (partitions.length + 1)) / count);
    const to = share <= from ? from : await boundaryAtOrAfter(context, job, share);
    partitions.push({ from, to });
    from = to;
  }
  return partitions;
}

async function boundaryAtOrAfter(context: JobContext, job: Job, offset: number): Promise<number> {
  try {
    await checkBoundary(context, job, offset);
    return offset;
  } catch (error) {
    if (error instanceof RowmarkError && error.code === 'not_a_boundary') return Number(error.details.next);
    throw error;
  }
}
