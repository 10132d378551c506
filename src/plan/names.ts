/** Hands out names that are not yet taken: the name itself, or else with the first free suffix of `_2`, `_3`… */
export class UniqueNames {
  readonly #taken: Set<string>;
  /** Going on from the last suffix keeps 100,000 equal names linear. */
  readonly #nextSuffix = new Map<string, number>();

  constructor(taken: Iterable<string>) {
    this.#taken = new Set(taken);
  }

  allocate(wanted: string): string {
    let name = wanted;
    let suffix = this.#nextSuffix.get(wanted) ?? 2;
    while (this.#taken.has(name)) name = `${wanted}_${suffix++}`;
    this.#nextSuffix.set(wanted, suffix);
    this.#taken.add(name);
    return name;
  }
}

/** Distinct names for at least `width` columns. A name that the header really has always goes to its first bearer. */
export function nameColumns(cells: readonly string[], width: number): string[] {
  const written = cells.map((cell) => cell.trim());
  if (cells.length === 0) return Array.from({ length: width }, (_, index) => `column_${index + 1}`);
  const unclaimed = new Set(written);
  if (unclaimed.size === written.length && written.length >= width && !unclaimed.has('')) return written;
  const names = new UniqueNames(written);
  return Array.from({ length: Math.max(width, written.length) }, (_, index) => {
    const name = written[index];
    if (!name) return names.allocate(`column_${index + 1}`);
    return unclaimed.delete(name) ? name : names.allocate(name);
  });
}
