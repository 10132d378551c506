// Inference must see only rows. A real parse finds the records between them, so the two cannot disagree.

import { knownTableOf } from '../../../workers/host/mid-table/known-table.js';
import { Stop } from '../../../workers/kernel/codes.js';
import { free, kernel, type Range, withBlock } from '../../../workers/memory/heap.js';
import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import { REPAIRS, storeGrammar } from '../../../workers/structs/grammar.js';
import { type PlanStruct, storePlan } from '../../../workers/structs/plan.js';
import { parse } from '../../../workers/tasks/parse.js';
import { divideBlock } from '../../../workers/tasks/task-memory.js';
import type { Dialect, Layout } from '../../plan/layout.js';
import { type Plan, resolvePlan } from '../../plan/plan.js';
import type { Limits } from '../../plan/settings.js';
import { countWidths } from '../sample/width-counts.js';

/** Overwrites repeated headers, rules, titles and subtotals with line ends. `text` starts where the data does. */
export function blankMidTableRecords(text: HeapText, layout: Layout, limits: Limits): void {
  const records = findMidTableRecords(text, layout, limits);
  if (records.length === 0) return;
  // A stated footer is counted from the end, so its records must stay.
  const footerStart = statedFooterStart(text, layout.dialect, limits);
  for (const { start, end } of records) if (start < footerStart) kernel.bytes.fill('\n', start, end);
}

function statedFooterStart(text: HeapText, dialect: Dialect, limits: Limits): number {
  if (!dialect.skipFooter || !text.endsFile) return text.end;
  let left = countWidths(text, dialect, limits).records - dialect.skipFooter;
  return RecordCursor.over(text, dialect, limits, (cursor) => {
    while (left > 0 && cursor.next()) if (cursor.hasContent) left--;
    return cursor.end;
  });
}

function findMidTableRecords(text: HeapText, layout: Layout, limits: Limits): Range[] {
  if (!knownTableOf(layout)) return [];
  const plan = { ...resolvePlan(layout, { format: 'report', onError: 'skip' }), columns: [] };
  const grammar = storeGrammar(layout.dialect, limits.maxRecordBytes);
  let stored: PlanStruct | undefined;
  try {
    stored = storePlan(plan, grammar, limits);
    return listNotRows(text, plan, stored);
  } finally {
    if (stored) free(stored);
    free(grammar);
  }
}

function listNotRows({ start, end }: HeapText, { layout: { dialect }, output }: Plan, stored: PlanStruct): Range[] {
  const notRows: Range[] = [];
  const task = {
    end,
    endOffset: end,
    footerStart: end,
    line: 1,
    lineOffsets: 0,
    plan: stored.start,
    knownTable: stored.knownTable,
    notRows,
    fieldCount: dialect.fieldCount ?? 1,
    encoding: dialect.encoding,
    repair: REPAIRS[dialect.invalidBytes],
    limit: Infinity,
    maxErrors: Infinity,
  };
  // Only a record too large for the room stops a pass.
  for (let last = { rest: start, roomNeeded: 0, stop: Stop.OutputFull }; last.stop === Stop.OutputFull; ) {
    const { rest, roomNeeded } = last;
    const division = divideBlock(stored, output, { inputBytes: 0, maxRows: 0, roomNeeded, ordinaryBytes: 0 });
    last = withBlock(division.bytes, (block) =>
      parse(kernel, { ...task, ...division.at(block.start), start: rest, offset: rest }),
    );
  }
  return notRows;
}
