// Why columns stay text, and how to type them.

import { listed, quoted } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import type { Guess } from './locale-evidence.js';

const WAYS_OUT = {
  ambiguous_numbers: 'Pass the locale that the file was written in, such as locale=en or locale=de.',
  ambiguous_dates: 'Pass dateOrder=dmy, mdy or ymd, or a locale.',
  ambiguous_century:
    'Some of their years may be 19xx or 20xx. Pass a schema that gives the field its format and a firstYear, such as 1930.',
};

/** For each column, a value that shows the cause, or `undefined` if the warning is not about it. */
type Examples = (string | undefined)[];

function staysText(code: string, names: string[], examples: Examples, cause: (example: string) => string): Warning[] {
  const example = examples.find((each) => each !== undefined);
  if (example === undefined) return [];
  const columns = names.filter((_, index) => examples[index] !== undefined);
  const subject = columns.length === 1 ? `Column ${listed(columns)} stays` : `Columns ${listed(columns)} stay`;
  return [{ code, message: `${subject} text, as ${cause(quoted(example))}` }];
}

function ambiguityOf({ rules: [rule, ...others] }: Guess): keyof typeof WAYS_OUT | undefined {
  if (!rule || others.length === 0) return undefined;
  if (rule.type === 'integer' || rule.type === 'number') return 'ambiguous_numbers';
  if (!rule.type.startsWith('date')) return undefined;
  return others.every(({ firstYear }) => firstYear) ? 'ambiguous_century' : 'ambiguous_dates';
}

export function ambiguityWarnings(names: string[], guesses: Guess[]): Warning[] {
  return Object.entries(WAYS_OUT).flatMap(([code, wayOut]) => {
    const examples = guesses.map((guess) => (ambiguityOf(guess) === code ? guess.example : undefined));
    return staysText(code, names, examples, (example) => `values such as ${example} read two ways. ${wayOut}`);
  });
}

export function roundedCodeWarnings(names: string[], examples: Examples): Warning[] {
  const wayOut = 'Export the file again with the column as text. If they are measurements, pass a schema.';
  const cause = (example: string): string =>
    `values such as ${example} look like codes that a spreadsheet has rounded, and their last digits are lost. ${wayOut}`;
  return staysText('rounded_codes', names, examples, cause);
}

export function humanValueWarnings(names: string[], examples: Examples): Warning[] {
  const cause = (example: string): string =>
    `types=infer reads only plain forms. Pass types=human to read values such as ${example}.`;
  return staysText('human_values', names, examples, cause);
}
