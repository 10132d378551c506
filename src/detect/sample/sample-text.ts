import { allocate, free, kernel, withBlock } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { type HeapText, heapText } from '../../../workers/record-cursor.js';
import { ctrlZBytes, safeCut, transcode, transcodeBytes } from '../../../workers/tasks/transcode.js';

/** The start of a file, and whether that is all of it. */
export interface Sample {
  bytes: Buffer;
  endsFile: boolean;
}

/** A sample as UTF-8 in the heap, where the kernel can read it. */
export interface SampleText extends HeapText {
  /** How many source bytes lie before a boundary that is `lineEnds` lines into the text. */
  sourceBytesBefore(at: Address, lineEnds: number): number;
}

/** Runs `work` on the sample's text. `bytes` must not include a BOM. */
export function withText<Result>(
  { bytes, endsFile }: Sample,
  encoding: string,
  work: (text: SampleText) => Result,
): Result {
  const source = endsFile || encoding === 'utf-8' ? bytes : bytes.subarray(0, safeCut(bytes, encoding));
  return withBlock(source.length, ({ start, end }) => {
    kernel.write(source, start);
    if (encoding === 'utf-8') {
      return work(Object.assign(heapText(start, end, endsFile), { sourceBytesBefore: (at: Address) => at - start }));
    }

    const out = allocate(transcodeBytes(source.length));
    try {
      const { textEnd, textLineEnds, sourceLineEnds } = transcode(kernel, { encoding, start, end, out: out.start });
      const sourceBytesBefore = (at: Address, lineEnds: number): number => {
        if (at === out.start) return 0;
        if (textLineEnds[lineEnds - 1] === at - out.start) return sourceLineEnds[lineEnds - 1] ?? 0;
        return source.length - (at < textEnd ? ctrlZBytes(encoding, source.length) : 0);
      };
      return work(Object.assign(heapText(out.start, textEnd, endsFile), { sourceBytesBefore }));
    } finally {
      free(out);
    }
  });
}

/** A view of the heap, for searching. */
export function bytesOf({ start, end }: HeapText): Buffer {
  return kernel.bytes.subarray(start, end);
}
