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
import type { RefusedRecord } from '../input/input.js';
import type { Block } from '../runtime/arena.js';
import { runAhead } from '../runtime/run-ahead.js';
import { isSmallPlan, isSmallTask, MAX_SMALL_OUTPUT_BYTES, type ParseContext } from './context.js';
import { OtherTables } from './other-tables.js';
import type { RowCounts } from './row-counts.js';
import type { Chunk } from './splitter.js';
import { taskOf } from './task.js';

interface ParsedChunk {
  chunk: Chunk;
  block: Block;
  result: ParseResult;
}

export class Merge {
  readonly #context: ParseContext;
  readonly #rowCounts: RowCounts;
  readonly #planStruct: PlanStruct;
  readonly #hasPattern: boolean;
  readonly #otherTables: OtherTables;

  constructor(context: ParseContext, planStruct: PlanStruct, rowCounts: RowCounts) {
    this.#context = context;
    this.#rowCounts = rowCounts;
    this.#planStruct = planStruct;
    this.#hasPattern = hasPattern(context.plan);
    this.#otherTables = new OtherTables(context);
  }

  /** Each piece is valid until the next is asked for. Returns whether it consumed every chunk. */
  async *pieces(chunks: AsyncIterator<Chunk>): AsyncGenerator<Buffer, boolean> {
    const ahead = runAhead(chunks, (chunk) => this.#parse(chunk), this.#context.arena.budget.canReadAhead);
    if (this.#limitLeft === 0) return isExhausted(ahead);

    for await (const first of ahead) {
      // The task started with older values of `limit` and `maxErrors`, and its output cannot be truncated.
      let parsed = this.#exceedsLimits(first.result) ? await this.#parseAgain(first, first.chunk) : first;
      while (true) {
        const { chunk, result } = parsed;
        this.#context.arena.throwIfCancelled();
        this.#count(parsed);
        yield kernel.bytes.subarray(result.outStart, result.outEnd);
        if (result.overgrownColumn !== undefined) {
          throw outputTooLarge(this.#inputPosition(result.next), result.overgrownColumn, this.#context.settings);
        }
        if (result.refused && this.#rowCounts.errors === this.#context.plan.window.errorLimit) return false;
        if (result.refused)
          throw badRecordFailure(this.#context.locate?.(result.refused) ?? result.refused, this.#context.plan.output);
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

  #count({ chunk, result }: ParsedChunk): void {
    if (chunk.doubtfulRow === chunk.offset && result.rows > 0) {
      this.#rowCounts.note('footer_suspected', { count: 1, start: chunk.offset });
      // One warning is enough for one row.
      const subtotals = result.midTable?.possible_subtotal;
      if (subtotals?.start === chunk.offset && subtotals.count === 1) subtotals.count = 0;
    }
    this.#rowCounts.add(result);
    this.#otherTables.look(chunk, result, this.#rowCounts);
    const { totals } = this.#context;
    if (!totals) return;
    totals.bytes += result.next.offset - chunk.offset;
    totals.rows += result.rows;
    totals.errors += result.errors;
  }

  get #limitLeft(): number {
    return this.#context.plan.window.limit - this.#rowCounts.rows - this.#rowCounts.errors;
  }

  get #errorsLeft(): number {
    const { output, window } = this.#context.plan;
    if (output.onError === 'fail') return 0;
    return Math.min(output.maxErrors, window.errorLimit ?? Infinity) - this.#rowCounts.errors;
  }

  #exceedsLimits({ rows, errors, stop }: ParseResult): boolean {
    return (
      errors > this.#errorsLeft ||
      rows + errors > this.#limitLeft ||
      (rows + errors === this.#limitLeft && stop !== Stop.Limit)
    );
  }

  #parseAgain(earlier: ParsedChunk, chunk: Chunk, roomNeeded = 0): Promise<ParsedChunk> {
    earlier.block.release();
    return this.#parse(chunk, roomNeeded);
  }

  async #parse(chunk: Chunk, roomNeeded = 0): Promise<ParsedChunk> {
    const { arena, pool, plan } = this.#context;
    const { normalBlockBytes, outputBytes } = arena.budget;
    const inputBytes = chunk.end - chunk.start;
    const maxRows = chunk.endLine - chunk.line + 1;
    const demand = { inputBytes, maxRows, roomNeeded, ordinaryBytes: outputBytes };
    const division = divideBlock(this.#planStruct, plan.output, demand);
    if (division.bytes + inputBytes > heapCapacity()) throw outputExceedsHeap(this.#inputPosition(chunk));

    return arena.runTask(division.bytes, division.firstStepBytes, async (block) => {
      const memory = division.at(block.start);
      // A block sized for one huge record's worst case would fit many records, and a slow reader would pin them all.
      const limit = Math.min(this.#limitLeft, roomNeeded > normalBlockBytes ? 1 : Infinity);
      const task = taskOf(plan, this.#planStruct, chunk, memory, { limit, maxErrors: this.#errorsLeft });
      const isSmall =
        isSmallPlan(plan, this.#planStruct) &&
        isSmallTask(this.#context, inputBytes) &&
        memory.outEnd - memory.outStart <= MAX_SMALL_OUTPUT_BYTES;
      const cost = this.#hasPattern ? 'slow' : isSmall ? 'small' : 'usual';
      const result = await arena.use(() => pool.run('parse', task, cost));
      arena.throwIfCancelled();
      if (arena.budget.shouldCompact(division.bytes)) keepOnlyOutput(block, result);
      return { chunk, block, result };
    });
  }

  /** A record's position in the user's input. For JSON, that differs from its position in the converted text. */
  #inputPosition({ offset, line }: Position): Position {
    const error = { code: 'bad_value', message: '', raw: '' } as const;
    const located = this.#context.locate?.({ start: offset, end: offset, line, error });
    return located ? { offset: located.start, line: located.line } : { offset, line };
  }
}

function keepOnlyOutput(block: Block, result: ParseResult): void {
  const { start, end } = block.keepOnly(result.outStart, result.outEnd);
  result.outStart = start;
  result.outEnd = end;
}

/** A failure past the limit is ignored here. The request that reads that far reports it. */
async function isExhausted(chunks: AsyncGenerator<unknown, void>): Promise<boolean> {
  const { done = false } = await chunks.next().catch(() => ({ done: false }));
  await chunks.return();
  return done;
}

function restOf(chunk: Chunk, { rest, next }: ParseResult): Chunk {
  const lineOffsets = chunk.lineOffsets && chunk.lineOffsets + 8 * (next.line - chunk.line);
  return { ...chunk, start: rest, offset: next.offset, line: next.line, lineOffsets };
}

function badRecordFailure({ start, end, line, error }: RefusedRecord, { onError, maxErrors }: Output): RowmarkError {
  const place = { start, end, line, raw: error.raw, column: error.column, value: error.value };
  if (onError === 'fail') {
    const wayOut =
      'To read on past bad records, pass onError=skip, or onError=report where the format has a place for them.';
    return new RowmarkError(error.code, `Line ${line}: ${error.message} ${wayOut}`, place);
  }
  const message = `Line ${line}: ${error.message} That is one more bad record than maxErrors=${maxErrors} allows. Check the dialect, or raise maxErrors.`;
  return new RowmarkError('too_many_errors', message, place);
}
