import type { FastifyRequest } from 'fastify';
import { quoted, RowmarkError } from '../../failures/failure.js';
import { didYouMean } from '../../failures/suggestion.js';
import { type OptionType, textOf } from '../../plan/options/option-types.js';

export type Pairs = [string, unknown][];

/** A route's own parameters, as opposed to parse options. */
export type Parameters = Record<string, { type: OptionType<unknown>; summary: string }>;

export type ValuesOf<Known extends Parameters> = {
  [Name in keyof Known]?: Known[Name] extends { type: OptionType<infer Value> } ? Value : never;
};

/** The query's pairs in order, repeats included. */
export function queryOf({ url }: FastifyRequest): Pairs {
  const mark = url.indexOf('?');
  return mark === -1 ? [] : [...new URLSearchParams(url.slice(mark + 1))];
}

export function readValue<Value>(name: string, type: OptionType<Value>, given: unknown): Value {
  const text = textOf(given);
  const value = type.read(text);
  if (value !== undefined) return value;
  const message = `${name} cannot be ${quoted(text)}. It must be ${type.expects}.`;
  throw new RowmarkError('invalid_option', message, { option: name });
}

/** Takes a route's own parameters out of `given`. */
export function takeParameters<Known extends Parameters>(
  given: Pairs,
  known: Known,
): { values: ValuesOf<Known>; rest: Pairs } {
  const values: Record<string, unknown> = {};
  const rest: Pairs = [];
  for (const [name, value] of given) {
    const parameter = Object.hasOwn(known, name) ? known[name] : undefined;
    if (parameter) values[name] = readValue(name, parameter.type, value);
    else rest.push([name, value]);
  }
  return { values: values as ValuesOf<Known>, rest };
}

/** For a route that takes nothing else. */
export function readParameters<Known extends Parameters>(given: Pairs, known: Known): ValuesOf<Known> {
  const { values, rest } = takeParameters(given, known);
  const [name] = rest[0] ?? [];
  if (name === undefined) return values;
  const names = Object.keys(known);
  const wayOut = didYouMean(name, names) || ` It takes ${names.join(', ') || 'none'}.`;
  throw new RowmarkError('unknown_option', `This route has no parameter ${quoted(name)}.${wayOut}`, { option: name });
}

/** Route options that refuse any query parameter. Ignoring `?expected=0` or `?from=8` would look like success. */
export const NO_QUERY = {
  onRequest: async (request: FastifyRequest): Promise<void> => void readParameters(queryOf(request), {}),
};
