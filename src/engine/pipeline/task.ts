import { REPAIRS } from '../../../workers/structs/grammar.js';
import { type PlanStruct, recordEndOf } from '../../../workers/structs/plan.js';
import type { ParseTask, Records } from '../../../workers/tasks/parse.js';
import type { TaskMemory } from '../../../workers/tasks/task-memory.js';
import type { Plan } from '../../plan/plan.js';

/** All that a thread needs to parse `records`. The members are spelled out, as V8 is slow to spread into a literal. */
export function taskOf(
  { layout: { dialect }, output }: Plan,
  planStruct: PlanStruct,
  records: Records,
  memory: TaskMemory,
  remaining: Pick<ParseTask, 'limit' | 'maxErrors'>,
): ParseTask {
  const { format, onError, asValues, collectsErrors } = output;
  return {
    start: records.start,
    end: records.end,
    offset: records.offset,
    endOffset: records.endOffset,
    line: records.line,
    lineOffsets: records.lineOffsets,
    footerStart: records.footerStart,
    plan: planStruct.start,
    conversions: planStruct.conversions,
    knownTable: planStruct.knownTable,
    fieldCount: dialect.fieldCount ?? 1,
    columnGap: dialect.columnGap,
    encoding: dialect.encoding,
    repair: REPAIRS[dialect.invalidBytes],
    workspace: memory.workspace,
    slots: memory.slots,
    outStart: memory.outStart,
    outEnd: memory.outEnd,
    finished: memory.finished,
    limit: remaining.limit,
    maxErrors: remaining.maxErrors,
    errorEnd: onError === 'report' && !asValues ? recordEndOf(format) : undefined,
    collectsErrors: asValues ? onError === 'report' : collectsErrors,
    asValues,
  };
}
