import { createHash } from 'node:crypto';

/** The same seed gives the same draws. */
export function seededRandom(seed: string) {
  let draws = 0;
  const fraction = () => createHash('sha1').update(`${seed}:${draws++}`).digest().readUInt32BE() / 2 ** 32;
  return { fraction, between: (least: number, most: number) => least + Math.floor(fraction() * (most - least + 1)) };
}

export type Random = ReturnType<typeof seededRandom>;
