import type { ByteSource } from '../source.js';

export interface ZipEntry {
  /** As the archive has it, with `/` between folders. It is never used as a path. */
  name: string;
  /** Uncompressed. */
  size: number;
}

export interface ZipArchive {
  /** The files, in the directory's order, without folders. */
  readonly entries: ZipEntry[];
  /** An entry's bytes. A read fails if they turn out not to have its size or its CRC. Several may be open at once. */
  open(entry: ZipEntry): Promise<ByteSource>;
  close(): Promise<void>;
}
