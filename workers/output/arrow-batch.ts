import type { Conversions } from '../host/conversions.js';
import type { Range } from '../memory/heap.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';
import { batchMessage } from './arrow-messages.js';

/** A node and three buffers in the message. */
const MESSAGE_BYTES_PER_COLUMN = 64;
const MESSAGE_BYTES = 256;

/** A bitmap's last word, an offset more than there are rows, and the padding of three buffers. */
const BODY_BYTES_PER_COLUMN = 40;

/** The most that a batch takes beside its staged slots and text. */
export function batchOverhead(columnCount: number): number {
  return MESSAGE_BYTES + (MESSAGE_BYTES_PER_COLUMN + BODY_BYTES_PER_COLUMN) * columnCount;
}

/** Turns staged rows into one record batch, somewhere from `room` on. */
export function writeBatch(kernel: Kernel, plan: Conversions, slots: Address, rows: number, room: Address): Range {
  if (rows === 0) return { start: room, end: room };
  const { exports, bytes } = kernel;
  const { columns, conversions } = plan;
  const stride = exports.stagedRowBytes(columns.length);
  const bitmapBytes = Math.ceil(rows / 8);
  const body = room + MESSAGE_BYTES + MESSAGE_BYTES_PER_COLUMN * columns.length;
  const nodes: number[] = [];
  const buffers: number[] = [];
  let out = body;
  // The padding is cleared, as the heap holds other people's files.
  const closeBuffer = (end: Address): void => {
    buffers.push(out - body, end - out);
    out = end;
    while ((out - body) % 8 !== 0) bytes[out++] = 0;
  };

  for (const [index, { conversion }] of columns.entries()) {
    const slot = slots + 8 * index;
    const nulls = exports.gatherBits(slots + 8 * columns.length + index, stride, rows, out);
    nodes.push(rows, nulls);
    closeBuffer(nulls > 0 ? out + bitmapBytes : out);

    const type = conversions[conversion]?.type;
    if (type === 'string') {
      const offsetsEnd = out + 4 * (rows + 1);
      const textsEnd = exports.gatherTexts(slot, stride, rows, out, out + 8 * Math.ceil((rows + 1) / 2));
      closeBuffer(offsetsEnd);
      closeBuffer(textsEnd);
    } else if (type === 'boolean') {
      exports.gatherBits(slot, stride, rows, out);
      closeBuffer(out + bitmapBytes);
    } else {
      closeBuffer(exports.gatherNumbers(slot, stride, rows, out, type === 'date' ? 4 : 8));
    }
  }

  const message = batchMessage(rows, nodes, buffers, out - body);
  kernel.write(message, body - message.length);
  return { start: body - message.length, end: out };
}
