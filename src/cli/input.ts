import { statSync } from 'node:fs';
import { OwnedStreamSource, openPath } from '../engine/input/open-path.js';
import type { ByteSource } from '../engine/input/source.js';

/** A path, or `-` for standard input. */
export async function openInput(path: string): Promise<ByteSource> {
  return path === '-' ? new OwnedStreamSource(process.stdin) : openPath(path);
}

/** Unset for a pipe. */
export function sizeOfInput(path: string): number | undefined {
  return (path !== '-' && statSync(path, { throwIfNoEntry: false })?.size) || undefined;
}

export function canReadTwice(path: string): boolean {
  if (path === '-' || path === '/dev/stdin' || path.startsWith('/dev/fd/')) return false;
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}
