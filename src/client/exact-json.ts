import { notFromRowmark } from './failure.js';

/** 2^53 has sixteen digits. A match inside a string only costs the slow path. */
const MAY_HAVE_LARGE_INTEGER = /[:,[]-?\d{16}/;

const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

/**
 * `JSON.parse`, but an integer that it would round becomes a `bigint`. Node 20 does not show a reviver the digits, so
 * the text is parsed again with those integers in quotes: they are where the two results differ.
 */
export function parseExactly<Shape>(text: string): Shape {
  try {
    const rounded: unknown = JSON.parse(text);
    if (!MAY_HAVE_LARGE_INTEGER.test(text)) return rounded as Shape;
    return restore(rounded, JSON.parse(quoteLargeIntegers(text))) as Shape;
  } catch (error) {
    throw notFromRowmark(error);
  }
}

function quoteLargeIntegers(text: string): string {
  let isInText = false;
  return text.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') isInText = !isInText;
    return !isInText && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}

function restore(rounded: unknown, quoted: unknown): unknown {
  if (typeof rounded === 'number' && typeof quoted === 'string') return BigInt(quoted);
  if (typeof rounded !== 'object' || rounded === null) return rounded;
  const [members, twins] = [rounded, quoted] as [Record<string, unknown>, Record<string, unknown>];
  for (const key of Object.keys(members)) members[key] = restore(members[key], twins[key]);
  return members;
}
