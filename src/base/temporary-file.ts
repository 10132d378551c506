import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A file with no name, so that nothing is left of it once it is closed, even if the process is killed. */
export async function openTemporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `rowmark-${crypto.randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}
