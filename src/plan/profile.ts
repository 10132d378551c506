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

const KINDS: Record<string, ColumnKind> = { n: 'number', d: 'date', t: 'text', a: 'any' };

/** Whether the table was found to end in the sum of its rows, or in a row that only looks like one. */
export type SumCheck = 'sum' | 'nosum';

export function sumCheckOf(option: string): SumCheck | undefined {
  return (['sum', 'nosum'] as const).find((check) => option.endsWith(`:${check}`));
}

export function readProfile(option: string): Profile {
  const [letters = ''] = option.split(':');
  return letters
    .split('')
    .map((letter) => ({ kind: KINDS[letter.toLowerCase()] ?? 'any', isNeverEmpty: letter < 'a' }));
}

export function writeProfile(profile: Profile): string {
  return profile
    .map(({ kind, isNeverEmpty }) => (isNeverEmpty ? kind.charAt(0).toUpperCase() : kind.charAt(0)))
    .join('');
}

/** Whether the column holds numbers or dates, so that a word in it stands out. */
export function isTyped(column: ColumnProfile | undefined): boolean {
  return column?.kind === 'number' || column?.kind === 'date';
}
