/** Interpolates between the two nearest samples. */
export function quantile(samples: number[], fraction: number): number {
  const sorted = Float64Array.from(samples).sort();
  const rank = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(rank)];
  const above = sorted[Math.ceil(rank)];
  if (below === undefined || above === undefined) throw new Error('Nothing was measured.');
  return below + (above - below) * (rank % 1);
}

export function median(samples: number[]): number {
  return quantile(samples, 0.5);
}

export function geometricMean(ratios: number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

/** Interleaves the contenders' runs, so that machine noise affects all of them alike. */
export async function interleave<Name extends string, Sample>(
  runs: number,
  contenders: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[];
  const samples = {} as Record<Name, Sample[]>;
  for (const name of names) samples[name] = [];
  for (let run = 0; run < runs; run++) {
    for (const name of names) samples[name].push(await contenders[name]());
  }
  return samples;
}

export async function interleavedMedians<Name extends string>(
  runs: number,
  contenders: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const samples = await interleave(runs, contenders);
  const medians = {} as Record<Name, number>;
  for (const name of Object.keys(samples) as Name[]) medians[name] = median(samples[name]);
  return medians;
}
