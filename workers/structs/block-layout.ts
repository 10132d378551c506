import { atOnce, eachInSteps, type Steps } from '../../src/base/time-slices.js';
import { allocate, kernel, type Range } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';
import { indexBytes, writeIndex } from './literal-index.js';

/** An offset from the start of a block. */
export type Place = number;

interface StoredLayout {
  block: Range;
  at(place: Place): Address;
}

/** Lays the kernel's structures and their texts out in one block, whose size is known only once all are listed. */
export class BlockLayout {
  #size = 0;
  readonly #counts: [Place, number][] = [];
  readonly #texts: [Place, string][] = [];
  readonly #indexedLists: Place[] = [];

  room(bytes: number): Place {
    const place = Math.ceil(this.#size / 8) * 8;
    this.#size = place + bytes;
    return place;
  }

  /** The kernel's `Literal`. */
  literal(text: string): Place {
    const length = Buffer.byteLength(text);
    const place = this.#count(length);
    this.#texts.push([this.#size, text]);
    this.#size += length;
    return place;
  }

  /** The kernel's `Literals`. */
  literals(texts: string[]): Place {
    const index = indexBytes(texts.length);
    this.#size += index;
    const place = this.#count(texts.length);
    if (index > 0) this.#indexedLists.push(place);
    for (const text of texts) this.literal(text);
    return place;
  }

  /** The caller frees the block. `at` gives a place's address. */
  store(): StoredLayout {
    return atOnce(this.storeInSteps());
  }

  *storeInSteps(): Steps<StoredLayout> {
    const block = allocate(this.#size);
    yield* eachInSteps(this.#counts, ([place, count]) => kernel.bytes.writeUInt32LE(count, block.start + place));
    yield* eachInSteps(this.#texts, ([place, text]) => kernel.bytes.write(text, block.start + place));
    for (const place of this.#indexedLists) yield* writeIndex(block.start + place);
    return { block, at: (place) => block.start + place };
  }

  #count(count: number): Place {
    this.#counts.push([this.#size, count]);
    this.#size += 4;
    return this.#size - 4;
  }
}

/** Tells the kernel about something that was laid out, once its block is stored. */
export type Define = (at: (place: Place) => Address) => Address;
