// `="00412"` is a formula that a program writes so that a spreadsheet keeps the text's zeros.

/** The `format` of a string field that reads such a formula as its text. */
export const GUARDED = 'guarded';

/** Any other text, and any other formula, stays as it is. */
export function withoutGuard(text: string): string {
  if (text.length < 3 || !text.startsWith('="') || !text.endsWith('"')) return text;
  const inner = text.slice(2, -1);
  return inner.replaceAll('""', '').includes('"') ? text : inner.replaceAll('""', '"');
}
