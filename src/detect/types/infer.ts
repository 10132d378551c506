// Infers a schema that never changes what a value means. Each column lists the rules that fit all of its values: with
// one it has a type, and with none or several it stays text.

import { listed, quoted } from '../../failures/failure.js';
import type { Layout, Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import type { Field } from '../../plan/table-schema/schema.js';
import { dateOrderOf } from '../../plan/values/common-dates.js';
import { separatorsOf } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import { type Sample, withText } from '../sample/sample-text.js';
import { guessTemporals } from './dates.js';
import { guessNumbers } from './numbers.js';
import { mapColumns, type SampledColumn } from './sampled-columns.js';

/** Without 1 and 0, which are integers. */
const BOOLEANS: FieldRule = {
  type: 'boolean',
  trueValues: ['true', 'True', 'TRUE'],
  falseValues: ['false', 'False', 'FALSE'],
};

const AMBIGUITIES = [
  {
    code: 'ambiguous_numbers',
    types: ['integer', 'number'],
    wayOut: 'Pass the locale that the file was written in, such as locale=en or locale=de.',
  },
  { code: 'ambiguous_dates', types: ['date', 'datetime'], wayOut: 'Pass dateOrder=dmy, mdy or ymd, or a locale.' },
];

interface Guess {
  rules: FieldRule[];
  example: string;
  /** The column is ambiguous, and every value is like `1.234`, as when a program prints three decimals. */
  hasFixedPoint: boolean;
  /** The column is unambiguous, and has a decimal point. */
  provesPoint: boolean;
}

/** The types that the sample's rows suggest. `sample` starts where the data does. */
export function inferTypes(
  sample: Sample,
  { dialect, sourceColumns }: Layout,
  { locale, dateOrder = locale ? dateOrderOf(locale) : undefined }: Options,
  limits: Limits,
): Required<Layout>['inferred'] {
  const separators = locale ? separatorsOf(locale) : undefined;
  const rulesOf = (column: SampledColumn): FieldRule[] => {
    if (/^(?:true|false)$/i.test(column.first)) return column.fits(BOOLEANS) ? [{ type: 'boolean' }] : [];
    const numbers = guessNumbers(column, separators);
    return numbers.length > 0 ? numbers : guessTemporals(column, dateOrder);
  };
  const guesses = withText(sample, dialect.encoding, (text) =>
    mapColumns(text, dialect, sourceColumns.length, limits, (column): Guess => {
      const rules = column.first ? rulesOf(column) : [];
      const hasFixedPoint = rules[1]?.groupChar === '.' && !column.some((cell) => !cell.includes('.'));
      const readsPoints = rules.length === 1 && rules[0]?.type === 'number' && !hasDecimalComma(rules);
      const provesPoint = readsPoints && column.some((cell) => cell.includes('.'));
      return { rules, example: column.first, hasFixedPoint, provesPoint };
    }),
  );
  if (dialect.delimiter === ',') trustDecimalPoints(guesses);

  const fields = sourceColumns.map((name, index): Field => {
    const [rule, alternative] = guesses[index]?.rules ?? [];
    return rule && !alternative ? { name, ...rule } : { name, type: 'string' };
  });
  return { schema: { fields }, warnings: warningsOf(guesses, sourceColumns) };
}

function hasDecimalComma([rule]: FieldRule[]): boolean {
  return rule?.decimalChar === ',' || rule?.groupChar === '.';
}

/** Only another column can disambiguate `47.123`. Many such values cannot: salaries all have one separator too. */
function trustDecimalPoints(guesses: Guess[]): void {
  if (!guesses.some(({ provesPoint }) => provesPoint) || guesses.some(({ rules }) => hasDecimalComma(rules))) return;
  for (const guess of guesses) if (guess.hasFixedPoint) guess.rules = guess.rules.slice(0, 1);
}

function warningsOf(guesses: Guess[], names: string[]): Warning[] {
  return AMBIGUITIES.flatMap(({ code, types, wayOut }) => {
    const isAmbiguous = ({ rules }: Guess): boolean => rules.length > 1 && types.includes(rules[0]?.type ?? '');
    const example = guesses.find(isAmbiguous)?.example;
    if (example === undefined) return [];
    const ambiguous = guesses.map(isAmbiguous);
    const columns = names.filter((_, index) => ambiguous[index]);
    const subject = columns.length === 1 ? `Column ${listed(columns)} stays` : `Columns ${listed(columns)} stay`;
    return [{ code, message: `${subject} text, as values such as ${quoted(example)} read two ways. ${wayOut}` }];
  });
}
