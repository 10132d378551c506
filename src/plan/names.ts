/** Makes names unique by adding the first free suffix of `_2`, `_3`… to one that is taken. */
export class UniqueNames {
  readonly #taken: Set<string>;
  /** Resuming from the last suffix keeps the time linear for 100,000 equal names. */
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

/** Unique names for at least `width` columns. The first column with a given header name always keeps it. */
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

/** What a column with an empty name is called. */
export const MADE_UP_NAME = /^column_\d+$/;
