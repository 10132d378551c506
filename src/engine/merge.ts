// Hands chunks to the workers, and yields their output in file order.

import type { BadRecord } from '../../workers/bad-records.js';
import { kernel } from '../../workers/heap.js';
import { Stop } from '../../workers/kernel/codes.js';
import { type ParseResult, type ParseTask, workspaceBytes } from '../../workers/parse-task.js';
import { REPAIRS, type StoredPlan, storePlan } from '../../workers/stored-plan.js';
import { RowmarkError } from '../schema/failure.js';
import type { Output } from '../schema/plan.js';
import { KiB } from '../schema/units.js';
import type { Block } from './lease.js';
import { isSmallTask, type Run } from './run.js';
import { runAhead } from './run-ahead.js';
import type { Chunk } from './splitter.js';
import type { Tally } from './tally.js';

interface Parsed {
  chunk: Chunk;
  block: Block;
  outStart: number;
  result: ParseResult;
}

/** Escapes make values longer. When that or the spare room is not enough, the rest of the chunk is a second task. */
const ESCAPE_ALLOWANCE = 1.25;
/** The kernel wants room for its next record's worst case, nine times its size. */
const SPARE_BYTES = 256 * KiB;
/** Few bytes can make much output when names are long. More than this is no small task. */
const MAX_SMALL_OUTPUT_BYTES = SPARE_BYTES + 256 * KiB;

export class Merge {
  readonly #run: Run;
  readonly #tally: Tally;
  readonly #plan: StoredPlan;
  readonly #workspaceBytes: number;

  constructor(run: Run, tally: Tally) {
    this.#run = run;
    this.#tally = tally;
    this.#plan = run.lease.adopt(storePlan(run.plan, run.grammar, run.settings));
    this.#workspaceBytes = workspaceBytes(kernel, this.#plan.maxFields);
  }

  /** Each piece is valid until the next is asked for. Returns whether it consumed every chunk. */
  async *pieces(chunks: AsyncIterator<Chunk>): AsyncGenerator<Buffer, boolean> {
    const ahead = runAhead(chunks, (chunk) => this.#parse(chunk), this.#run.lease.budget.hasRoomAhead);
    if (this.#limitLeft === 0) return isExhausted(ahead);

    for await (const first of ahead) {
      // It was started with the budgets of an earlier time, and finished bytes cannot be cut.
      let parsed = this.#overspends(first.result) ? await this.#parseAgain(first, first.chunk) : first;
      while (true) {
        const { chunk, result } = parsed;
        this.#run.lease.throwIfCancelled();
        this.#tally.add(result);
        yield kernel.bytes.subarray(parsed.outStart, result.outEnd);
        if (result.refused && this.#tally.errors === this.#run.plan.window.errorLimit) return false;
        if (result.refused) throw refusal(result.refused, this.#run.plan.output);
        if (this.#limitLeft === 0) return result.rest === chunk.end && (await isExhausted(ahead));
        if (result.stop !== Stop.OutputFull) break;
        parsed = await this.#parseAgain(parsed, restOf(chunk, result), result.roomNeeded);
      }
      parsed.block.release();
      parsed.chunk.release();
    }
    return true;
  }

  get #limitLeft(): number {
    return this.#run.plan.window.limit - this.#tally.rows - this.#tally.errors;
  }

  get #errorsLeft(): number {
    const { output, window } = this.#run.plan;
    if (output.onError === 'fail') return 0;
    return Math.min(output.maxErrors, window.errorLimit ?? Infinity) - this.#tally.errors;
  }

  #overspends({ rows, errors, stop }: ParseResult): boolean {
    return (
      errors > this.#errorsLeft ||
      rows + errors > this.#limitLeft ||
      (rows + errors === this.#limitLeft && stop !== Stop.Limit)
    );
  }

  #parseAgain(earlier: Parsed, chunk: Chunk, roomNeeded = 0): Promise<Parsed> {
    earlier.block.release();
    return this.#parse(chunk, roomNeeded);
  }

  async #parse(chunk: Chunk, roomNeeded = 0): Promise<Parsed> {
    const { lease, pool, plan } = this.#run;
    const { dialect } = plan.layout;
    const inputBytes = chunk.end - chunk.start;
    const likelyBytes =
      Math.ceil(ESCAPE_ALLOWANCE * inputBytes) + (chunk.endLine - chunk.line + 1) * this.#plan.rowBytes + SPARE_BYTES;
    const ordinaryRoom = Math.min(likelyBytes, lease.budget.ordinaryBytes - this.#workspaceBytes);
    const room = Math.max(ordinaryRoom, roomNeeded + SPARE_BYTES);
    const block = await lease.allocate(this.#workspaceBytes + room);

    const task: ParseTask = {
      start: chunk.start,
      end: chunk.end,
      offset: chunk.offset,
      endOffset: chunk.endOffset,
      line: chunk.line,
      lineOffsets: chunk.lineOffsets,
      footerStart: chunk.footerStart,
      plan: this.#plan.start,
      fieldCount: dialect.fieldCount ?? 1,
      encoding: dialect.encoding,
      repair: REPAIRS[dialect.invalidBytes],
      workspace: block.start,
      outStart: block.end - room,
      outEnd: block.end,
      limit: this.#limitLeft,
      maxErrors: this.#errorsLeft,
      writesErrors: plan.output.onError === 'report',
    };
    const here = isSmallTask(this.#run, inputBytes) && room <= MAX_SMALL_OUTPUT_BYTES;
    return { chunk, block, outStart: task.outStart, result: await lease.use(() => pool.run('parse', task, here)) };
  }
}

/** A failure that lies past the limit is a later request's to meet. */
async function isExhausted(chunks: AsyncGenerator<unknown, void>): Promise<boolean> {
  const { done = false } = await chunks.next().catch(() => ({ done: false }));
  await chunks.return();
  return done;
}

function restOf(chunk: Chunk, { rest, next }: ParseResult): Chunk {
  const lineOffsets = chunk.lineOffsets && chunk.lineOffsets + 8 * (next.line - chunk.line);
  return { ...chunk, start: rest, offset: next.offset, line: next.line, lineOffsets };
}

function refusal({ start, end, line, error }: BadRecord, { onError, maxErrors }: Output): RowmarkError {
  const place = { start, end, line, raw: error.raw };
  if (onError === 'fail') {
    const wayOut = 'To read on past bad records, pass onError=skip, or onError=report where the output is not bare.';
    return new RowmarkError(error.code, `Line ${line}: ${error.message} ${wayOut}`, place);
  }
  const message = `Line ${line}: ${error.message} That is one more bad record than maxErrors=${maxErrors} allows. Check the dialect, or raise maxErrors.`;
  return new RowmarkError('too_many_errors', message, place);
}
