// Limits the cost of a schema's `pattern` constraints. A step is one instruction of a compiled RE2 program.

import { quoted } from '../../failures/failure.js';
import { compilePattern, estimateClassSteps, estimateSteps } from '../values/text-pattern.js';
import { type Field, invalidSchema } from './schema.js';

/** Matching is linear in the text, but each character may visit every step of the pattern. */
const MAX_PATTERN_STEPS = 5000;
/** Compiling blocks the main thread. */
const MAX_SCHEMA_STEPS = 100_000;

export function refuseCostlyPatterns(fields: Field[]): void {
  let total = 0;
  for (const { name, constraints: { pattern } = {} } of fields) {
    if (pattern === undefined) continue;
    const prefix = `The field ${quoted(name)} has a pattern that`;
    const classSteps = estimateClassSteps(pattern);
    total += classSteps;
    if (classSteps > 0 && total > MAX_SCHEMA_STEPS) {
      throw invalidSchema(
        `${prefix} makes the schema too slow to compile. Use fewer Unicode classes, or leave out (?i).`,
      );
    }
    const isWorthCompiling = pattern.length <= MAX_PATTERN_STEPS && estimateSteps(pattern) <= 2 * MAX_PATTERN_STEPS;
    const steps = isWorthCompiling ? compiledSteps(pattern, prefix) : Infinity;
    total += Math.max(steps, pattern.length);
    if (steps <= MAX_PATTERN_STEPS && total <= MAX_SCHEMA_STEPS) continue;
    const others = steps > MAX_PATTERN_STEPS ? '' : ', together with those before it';
    throw invalidSchema(`${prefix} is too large${others}. Shorten its repeats, and use maxLength for length.`);
  }
}

function compiledSteps(pattern: string, prefix: string): number {
  try {
    return compilePattern(pattern).programSize();
  } catch (error) {
    const cause = error instanceof Error ? error.message.slice(0, 200) : error;
    throw invalidSchema(`${prefix} RE2 refuses (${cause}). Write it without look-around and back-references.`);
  }
}
