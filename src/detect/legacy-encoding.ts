export function guessLegacyEncoding(_words: string[]): string {
  return 'windows-1252';
}
