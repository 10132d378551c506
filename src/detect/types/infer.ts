// Infers a schema that never changes what a value means. Each column lists the rules that fit all of its values: with
// one it has a type, and with none or several it stays text. `types=infer` also makes the guesses of `human`, to say
// what that would type.

import { isSheet, type Layout } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import type { Field, TableSchema } from '../../plan/table-schema/schema.js';
import { dateOrderOf } from '../../plan/values/common-dates.js';
import { separatorsOf } from '../../plan/values/decimal.js';
import type { FieldRule } from '../../plan/values/field.js';
import { withoutFooter } from '../footer/find-footer.js';
import { type Sample, withText } from '../sample/sample-text.js';
import { blankMidTableRecords } from './blank-mid-table.js';
import { guessCompactDates } from './compact-dates.js';
import { guessTemporals } from './dates.js';
import { guessAsHuman, guessGuards, settleByFile } from './human.js';
import type { Guess } from './locale-evidence.js';
import { NULL_WORDS } from './null-words.js';
import { decimalCharOf, guessNumbers } from './numbers.js';
import { findRoundedCode } from './rounded-codes.js';
import { mapColumns, type SampledColumn } from './sampled-columns.js';
import { looksGrouped } from './settle-numbers.js';
import { guessCellNumbers, keepingCellNumbers } from './sheet-numbers.js';
import { ambiguityWarnings, humanValueWarnings, roundedCodeWarnings } from './type-warnings.js';

/** Without 1 and 0, which are integers. */
const BOOLEANS: FieldRule = {
  type: 'boolean',
  trueValues: ['true', 'True', 'TRUE'],
  falseValues: ['false', 'False', 'FALSE'],
};

/** `types=infer` tries `human` on only so many text columns, so that its hint costs a very wide file little. */
const MAX_HINTED_COLUMNS = 1000;

interface Guesses {
  plain: Guess;
  /** Under `types=human`, before the rest of the file has its say. */
  human: Guess;
  /** `plain` is ambiguous, and every value is like `1.234`, as when a program prints three decimals. */
  hasFixedPoint: boolean;
  roundedCode?: string;
}

/** The types that the sample's rows suggest. `sample` starts where the data does. */
export function inferTypes(
  sample: Sample,
  layout: Layout,
  { types, locale, dateOrder }: Options,
  limits: Limits,
): Required<Layout>['inferred'] {
  const { dialect, sourceColumns } = layout;
  const separators = locale ? separatorsOf(locale) : undefined;
  const order = dateOrder ?? (locale ? dateOrderOf(locale) : undefined);
  const unlessCells = (column: SampledColumn, guess: () => FieldRule[]): FieldRule[] =>
    isSheet(layout) ? (guessCellNumbers(column) ?? keepingCellNumbers(column, guess())) : guess();
  const rulesOf = (column: SampledColumn): FieldRule[] => {
    if (/^(?:true|false)$/i.test(column.first)) return column.fits(BOOLEANS) ? [{ type: 'boolean' }] : [];
    const numbers = unlessCells(column, () => guessNumbers(column, separators));
    return numbers.length > 0 ? numbers : guessTemporals(column, order);
  };
  let textColumns = 0;
  const guessesOf = (column: SampledColumn, name: string): Guesses => {
    const plain = guessOf(column, column.first ? rulesOf(column) : []);
    const hasFixedPoint = plain.rules[1]?.groupChar === '.' && !column.some((cell) => !cell.includes('.'));
    const looksFurther = plain.rules.length !== 1 && types !== undefined && types !== 'string';
    if (looksFurther) column.dropNullWords();
    const roundedCode = plain.rules[0]?.type === 'integer' ? undefined : findRoundedCode(column, name);
    if (roundedCode) return { plain: guessOf(column, []), human: guessOf(column, []), hasFixedPoint, roundedCode };
    const compact = types === 'human' ? guessCompactDates(column, name) : [];
    if (compact.length > 0) return { plain, human: guessOf(column, compact), hasFixedPoint };
    const hasHintedEnough = looksFurther && types === 'infer' && ++textColumns > MAX_HINTED_COLUMNS;
    if (!looksFurther || !column.first || hasHintedEnough) return { plain, human: plain, hasFixedPoint };
    const rules = unlessCells(column, () => guessAsHuman(column, { name, dateOrder, locale }, separators));
    const human = guessOf(column, rules.length > 0 ? rules : guessGuards(column, types === 'human'));
    return { plain, human, hasFixedPoint };
  };
  const guesses = withText(sample, dialect.encoding, (text) => {
    const table = withoutFooter(text, dialect, sourceColumns, limits);
    blankMidTableRecords(table, layout, limits);
    return mapColumns(table, dialect, sourceColumns.length, limits, (column, index) =>
      guessesOf(column, sourceColumns[index] ?? ''),
    );
  });
  const human = settleByFile(
    // A cell's decimal point says nothing of how the sheet's author types numbers.
    guesses.map(({ human }) =>
      isSheet(layout) && human.decimalChar === '.' ? { ...human, decimalChar: undefined } : human,
    ),
    sourceColumns,
    dialect.delimiter,
  );
  const plain = dialect.delimiter === ',' ? trustDecimalPoints(guesses) : guesses.map((each) => each.plain);
  const chosen = types === 'human' ? human : plain;

  const fields = sourceColumns.map((name, index) => fieldOf(name, chosen[index], layout.units?.[index]));
  const leftAsText = human.map((guess, index) =>
    onlyRuleOf(guess) && !onlyRuleOf(chosen[index]) ? guess.example : undefined,
  );
  return {
    schema: types === 'human' ? withNullWords(fields) : { fields },
    warnings: [
      ...ambiguityWarnings(sourceColumns, chosen),
      ...roundedCodeWarnings(
        sourceColumns,
        guesses.map(({ roundedCode }) => roundedCode),
      ),
      ...(types === 'infer' ? humanValueWarnings(sourceColumns, leftAsText) : []),
    ],
  };
}

function guessOf(column: SampledColumn, rules: FieldRule[]): Guess {
  const guess = { rules, example: column.first };
  const rule = onlyRuleOf(guess);
  return rule
    ? { ...guess, decimalChar: decimalCharOf(column, rule) }
    : { ...guess, looksGrouped: looksGrouped(column, rules) };
}

function onlyRuleOf(guess: Guess | undefined): FieldRule | undefined {
  return guess?.rules.length === 1 ? guess.rules[0] : undefined;
}

/** A unit in the values says more than one in a row of units. On a time, `unit` is its precision. */
function fieldOf(name: string, guess: Guess | undefined, unit: string | null | undefined): Field {
  const field: Field = { name, ...(onlyRuleOf(guess) ?? { type: 'string' }) };
  return unit && !field.unit && !field.type.endsWith('time') ? { ...field, unit } : field;
}

/** All the words are listed, since the first `N/A` may come after the sample. A text column keeps its own. */
function withNullWords(fields: Field[]): TableSchema {
  if (fields.every(({ type }) => type === 'string')) return { fields };
  return {
    fields: fields.map((field) => (field.type === 'string' ? { ...field, missingValues: [] } : field)),
    missingValues: NULL_WORDS,
  };
}

function hasDecimalComma([rule]: FieldRule[]): boolean {
  return rule?.decimalChar === ',' || rule?.groupChar === '.';
}

/** Only another column can disambiguate `47.123`. Many such values cannot: salaries all have one separator too. */
function trustDecimalPoints(guesses: Guesses[]): Guess[] {
  const isProven =
    guesses.some(({ plain }) => plain.decimalChar === '.' && plain.rules[0]?.type === 'number') &&
    !guesses.some(({ plain }) => hasDecimalComma(plain.rules));
  return guesses.map(({ plain, hasFixedPoint }) =>
    isProven && hasFixedPoint ? { ...plain, rules: plain.rules.slice(0, 1) } : plain,
  );
}
