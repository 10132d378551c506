// Hands chunks to the workers, and yields their output in file order.

import { Stop } from '../../../workers/kernel/codes.js';
import { heapCapacity, kernel } from '../../../workers/memory/heap.js';
import type { PlanStruct } from '../../../workers/structs/plan.js';
import type { ParseResult } from '../../../workers/tasks/parse.js';
import { divideBlock } from '../../../workers/tasks/task-memory.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Position } from '../../plan/layout.js';
import { outputExceedsHeap, outputTooLarge } from '../../plan/limit-failures.js';
import type { Output } from '../../plan/output.js';
import { hasPattern } from '../../plan/plan.js';
import type { Block } from '../runtime/arena.js';
import { runAhead } from '../runtime/run-ahead.js';
import { isSmallPlan, isSmallTask, MAX_SMALL_OUTPUT_BYTES, type ParseContext, type RefusedRecord } from './context.js';
import type { RowCounts } from './row-counts.js';
import type { Chunk } from './splitter.js';
import { taskOf } from './task.js';

interface Parsed {
  chunk: Chunk;
  block: Block;
  result: ParseResult;
}

export class Merge {
  readonly #run: ParseContext;
  readonly #rowCounts: RowCounts;
  readonly #plan: PlanStruct;
  readonly #hasPattern: boolean;

  constructor(run: ParseContext, stored: PlanStruct, rowCounts: RowCounts) {
    this.#run = run;
    this.#rowCounts = rowCounts;
    this.#plan = stored;
    this.#hasPattern = hasPattern(run.plan);
  }

  /** Each piece is valid until the next is asked for. Returns whether it consumed every chunk. */
  async *pieces(chunks: AsyncIterator<Chunk>): AsyncGenerator<Buffer, boolean> {
    const ahead = runAhead(chunks, (chunk) => this.#parse(chunk), this.#run.arena.budget.hasRoomAhead);
    if (this.#limitLeft === 0) return isExhausted(ahead);

    for await (const first of ahead) {
      // It was started with the budgets of an earlier time, and finished bytes cannot be cut.
      let parsed = this.#overspends(first.result) ? await this.#parseAgain(first, first.chunk) : first;
      while (true) {
        const { chunk, result } = parsed;
        this.#run.arena.throwIfCancelled();
        this.#count(parsed);
        yield kernel.bytes.subarray(result.outStart, result.outEnd);
        if (result.overgrownColumn !== undefined) {
          throw outputTooLarge(this.#place(result.next), result.overgrownColumn, this.#run.settings);
        }
        if (result.refused && this.#rowCounts.errors === this.#run.plan.window.errorLimit) return false;
        if (result.refused) throw refusal(this.#run.locate?.(result.refused) ?? result.refused, this.#run.plan.output);
        if (this.#limitLeft === 0) return result.rest === chunk.end && (await isExhausted(ahead));
        if (result.stop === Stop.ChunkEnd || (result.stop === Stop.Limit && result.rest === chunk.end)) break;
        parsed = await this.#parseAgain(
          parsed,
          restOf(chunk, result),
          result.stop === Stop.Limit ? 0 : result.roomNeeded,
        );
      }
      parsed.block.release();
      parsed.chunk.release();
    }
    return true;
  }

  #count({ chunk, result }: Parsed): void {
    this.#rowCounts.add(result);
    const { totals } = this.#run;
    if (!totals) return;
    totals.bytes += result.next.offset - chunk.offset;
    totals.rows += result.rows;
    totals.errors += result.errors;
  }

  get #limitLeft(): number {
    return this.#run.plan.window.limit - this.#rowCounts.rows - this.#rowCounts.errors;
  }

  get #errorsLeft(): number {
    const { output, window } = this.#run.plan;
    if (output.onError === 'fail') return 0;
    return Math.min(output.maxErrors, window.errorLimit ?? Infinity) - this.#rowCounts.errors;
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
    const { arena, pool, plan } = this.#run;
    const { ordinaryBytes, outputBytes } = arena.budget;
    const inputBytes = chunk.end - chunk.start;
    const maxRows = chunk.endLine - chunk.line + 1;
    const demand = { inputBytes, maxRows, roomNeeded, ordinaryBytes: outputBytes };
    const division = divideBlock(this.#plan, plan.output, demand);
    if (division.bytes + inputBytes > heapCapacity()) throw outputExceedsHeap(this.#place(chunk));

    return arena.runTask(division.bytes, division.firstStepBytes, async (block) => {
      const memory = division.at(block.start);
      // Room for one record's worst case would hold the output of many, all of which a slow reader would then keep.
      const limit = Math.min(this.#limitLeft, roomNeeded > ordinaryBytes ? 1 : Infinity);
      const task = taskOf(plan, this.#plan, chunk, memory, { limit, maxErrors: this.#errorsLeft });
      const isSmall =
        isSmallPlan(plan, this.#plan) &&
        isSmallTask(this.#run, inputBytes) &&
        memory.outEnd - memory.outStart <= MAX_SMALL_OUTPUT_BYTES;
      const cost = this.#hasPattern ? 'slow' : isSmall ? 'small' : 'usual';
      const result = await arena.use(() => pool.run('parse', task, cost));
      arena.throwIfCancelled();
      if (arena.budget.wantsRoomBack(division.bytes)) keepOnlyOutput(block, result);
      return { chunk, block, result };
    });
  }

  /** Where a record stands in the user's input, which for JSON is not where it stands in the text. */
  #place({ offset, line }: Position): Position {
    const error = { code: 'bad_value', message: '', raw: '' } as const;
    const located = this.#run.locate?.({ start: offset, end: offset, line, error });
    return located ? { offset: located.start, line: located.line } : { offset, line };
  }
}

function keepOnlyOutput(block: Block, result: ParseResult): void {
  const { start, end } = block.keepOnly(result.outStart, result.outEnd);
  result.outStart = start;
  result.outEnd = end;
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

function refusal({ start, end, line, error }: RefusedRecord, { onError, maxErrors }: Output): RowmarkError {
  const place = { start, end, line, raw: error.raw, column: error.column, value: error.value };
  if (onError === 'fail') {
    const wayOut =
      'To read on past bad records, pass onError=skip, or onError=report where the format has a place for them.';
    return new RowmarkError(error.code, `Line ${line}: ${error.message} ${wayOut}`, place);
  }
  const message = `Line ${line}: ${error.message} That is one more bad record than maxErrors=${maxErrors} allows. Check the dialect, or raise maxErrors.`;
  return new RowmarkError('too_many_errors', message, place);
}
