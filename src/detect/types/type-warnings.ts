// Why columns stay text, and how to type them.

import { listed, quoted } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import type { Guess } from './locale-evidence.js';

const AMBIGUITIES = [
  {
    code: 'ambiguous_numbers',
    types: ['integer', 'number'],
    wayOut: 'Pass the locale that the file was written in, such as locale=en or locale=de.',
  },
  { code: 'ambiguous_dates', types: ['date', 'datetime'], wayOut: 'Pass dateOrder=dmy, mdy or ymd, or a locale.' },
];

/** For each column, a value that shows the cause, or `undefined` if the warning is not about it. */
type Examples = (string | undefined)[];

function staysText(code: string, names: string[], examples: Examples, cause: (example: string) => string): Warning[] {
  const example = examples.find((each) => each !== undefined);
  if (example === undefined) return [];
  const columns = names.filter((_, index) => examples[index] !== undefined);
  const subject = columns.length === 1 ? `Column ${listed(columns)} stays` : `Columns ${listed(columns)} stay`;
  return [{ code, message: `${subject} text, as ${cause(quoted(example))}` }];
}

export function ambiguityWarnings(names: string[], guesses: Guess[]): Warning[] {
  return AMBIGUITIES.flatMap(({ code, types, wayOut }) => {
    const examples = guesses.map(({ rules, example }) =>
      rules.length > 1 && types.includes(rules[0]?.type ?? '') ? example : undefined,
    );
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
