// The `profile` option: one letter a column, for what the table's rows hold there. A capital means never empty.
//
//   2031-01-13,Tea,,4.50   →   DTaN
//
// `:sum` or `:nosum` may follow. Adding up needs the whole file, so what it showed is pinned for every window.

/** `any` is a column of mixed kinds, or one with no value in the sample. */
export type ColumnKind = 'number' | 'date' | 'text' | 'any';

export interface ColumnProfile {
  kind: ColumnKind;
  isNeverEmpty: boolean;
}

/** May be shorter than the table is wide. Nothing is known of the other columns. */
export type Profile = ColumnProfile[];

const LETTERS = { number: 'nN', date: 'dD', text: 'tT', any: 'aA' } as const;

function kindOfLetter(letter: string): ColumnKind {
  if (letter === 'n' || letter === 'N') return 'number';
  if (letter === 'd' || letter === 'D') return 'date';
  return letter === 't' || letter === 'T' ? 'text' : 'any';
}

/** Whether the table was found to end in the sum of its rows, or in a row that only looks like one. */
export type SumCheck = 'sum' | 'nosum';

export function sumCheckOf(option: string): SumCheck | undefined {
  return (['sum', 'nosum'] as const).find((check) => option.endsWith(`:${check}`));
}

export function readProfile(option: string): Profile {
  const profile: Profile = [];
  for (const letter of option) {
    if (letter === ':') break;
    profile.push({ kind: kindOfLetter(letter), isNeverEmpty: letter < 'a' });
  }
  return profile;
}

export function writeProfile(profile: Profile): string {
  return profile.map(({ kind, isNeverEmpty }) => LETTERS[kind].charAt(isNeverEmpty ? 1 : 0)).join('');
}

/** Whether the column holds numbers or dates, so that a word in it stands out. */
export function isTyped(column: ColumnProfile | undefined): boolean {
  return column?.kind === 'number' || column?.kind === 'date';
}
