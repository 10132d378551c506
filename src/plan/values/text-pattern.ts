// The `pattern` constraint runs on RE2, whose time is linear in the text, so that no pattern can stall a worker.

import { createRequire } from 'node:module';

/** Throws for a pattern that RE2 refuses. RE2 is loaded lazily, to keep startup fast. */
export function compilePattern(pattern: string): { matches(text: string): boolean; programSize(): number } {
  const { RE2JS }: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  return RE2JS.compile(pattern);
}

const FLAGS = String.raw`\(\?[-imsU]*\)|\\Q\\E`;
const QUOTED = String.raw`\\Q.*?(?:\\E|$)`;
const ESCAPE = String.raw`\\[pPx]\{[^}]*\}?|\\.`;
const CLASS = String.raw`\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]])*\]?`;
const PART = new RegExp(
  String.raw`(?<inert>${FLAGS}|[*+?])|(?<quoted>${QUOTED})|${ESCAPE}|${CLASS}|\{(?<least>\d+),?(?<most>\d*)\}|.`,
  'gs',
);

/** Estimates a pattern's steps with its repeats expanded. Compiling a huge one to find out takes seconds. */
export function estimateSteps(pattern: string): number {
  const groupStarts: number[] = [];
  let [steps, repeatable] = [0, 0];
  for (const { 0: part, groups: { inert, quoted, least, most } = {} } of pattern.matchAll(PART)) {
    if (inert) continue;
    const copies = least ? Math.max(1, Number(least), Number(most)) : undefined;
    if (part === '(') groupStarts.push(steps);
    steps += copies ? repeatable * (copies - 1) : (quoted?.length ?? 1);
    repeatable = copies ? repeatable * copies : part === ')' ? steps - (groupStarts.pop() ?? 0) : 1;
  }
  return steps;
}

/** The compile cost, in steps, of a Unicode class such as `\p{L}` and of a case-insensitive range. */
const STEPS_PER_CLASS = 100;
const FOLDED_CHARACTERS_PER_STEP = 16;
/** No character past this has a case. */
const LAST_FOLDED = 0x1e943;

/** The compile cost of a pattern's classes, in steps. It overestimates: every range is counted from zero. */
export function estimateClassSteps(pattern: string): number {
  const ignoresCase = /\(\?[msU]*i/.test(pattern);
  const rangeEnds = ignoresCase ? pattern.matchAll(/-(?:\\x\{([\da-fA-F]+)\}|(\P{ASCII}))/gu) : [];
  let steps = STEPS_PER_CLASS * (pattern.match(/\\p/gi)?.length ?? 0);
  for (const [, hex = '', character] of rangeEnds) {
    steps += Math.min(character?.codePointAt(0) ?? Number.parseInt(hex, 16), LAST_FOLDED) / FOLDED_CHARACTERS_PER_STEP;
  }
  return steps;
}
