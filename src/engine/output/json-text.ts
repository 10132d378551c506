// `JSON.stringify` for values whose size the user decides: a header of 16 MiB, 100,000 columns, or a long footer.

import { CHARACTERS_PER_COST_UNIT, type Container, costOf, isContainer, MAX_PART_COST } from '../../base/data-cost.js';
import { yieldToEventLoop } from '../../base/time-slices.js';
import { concatInSlices } from '../input/source.js';

const PART_CHARACTERS = MAX_PART_COST * CHARACTERS_PER_COST_UNIT;

/** `before`, the JSON of plain data, and `after`, in UTF-8. It yields to the event loop between slices. */
export async function stringifyInSlices(before: string, value: unknown, after: string): Promise<Buffer> {
  if (costOf(value) <= MAX_PART_COST) return Buffer.from(before + JSON.stringify(value) + after);
  const parts = [Buffer.from(before)];
  for (const text of textsOf(value)) {
    parts.push(Buffer.from(text));
    await yieldToEventLoop();
  }
  return concatInSlices([...parts, Buffer.from(after)]);
}

function* textsOf(value: unknown): Generator<string> {
  if (costOf(value) <= MAX_PART_COST) yield JSON.stringify(value);
  else if (Array.isArray(value)) yield* arrayTexts(value);
  else if (isContainer(value)) yield* objectTexts(value);
  else yield* stringTexts(String(value));
}

function* arrayTexts(items: unknown[]): Generator<string> {
  for (let start = 0, end = 0; start < items.length; start = end) {
    let cost = costOf(items[end++]);
    for (; end < items.length; end++) {
      cost += costOf(items[end]);
      if (cost > MAX_PART_COST) break;
    }
    yield start === 0 ? '[' : ',';
    if (end - start > 1) yield JSON.stringify(items.slice(start, end)).slice(1, -1);
    else yield* textsOf(items[start] ?? null);
  }
  yield ']';
}

function* objectTexts(object: Container): Generator<string> {
  yield '{';
  const members = Object.entries(object).filter(([, member]) => member !== undefined);
  for (const [index, [key, member]] of members.entries()) {
    yield `${index === 0 ? '' : ','}${JSON.stringify(key)}:`;
    yield* textsOf(member);
  }
  yield '}';
}

function* stringTexts(text: string): Generator<string> {
  yield '"';
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PART_CHARACTERS;
    // The halves of a surrogate pair would each be escaped.
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield JSON.stringify(text.slice(start, end)).slice(1, -1);
  }
  yield '"';
}
