export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

/** `16 MiB` for a round size, else `1500 bytes`. */
export function describeBytes(bytes: number): string {
  for (const [unit, size] of Object.entries({ GiB, MiB, KiB })) {
    if (bytes >= size && bytes % size === 0) return `${bytes / size} ${unit}`;
  }
  return `${bytes} bytes`;
}
