// The framing of Arrow's IPC stream: FlatBuffers tables, whose members are numbered as in the format's Schema.fbs and
// Message.fbs.

import { createRequire } from 'node:module';
import type { Builder } from 'flatbuffers';
import { mapInSteps, type Steps } from '../../src/base/time-slices.js';
import { givesInstants } from '../../src/plan/values/date-pattern.js';
import { type Conversion, type Conversions, nanosPerUnit } from '../host/conversions.js';

const METADATA_V5 = 4;
const HEADERS = { schema: 1, recordBatch: 3 };
const TYPES = { int: 2, float: 3, utf8: 5, bool: 6, date: 8, time: 9, timestamp: 10 };
const UNITS = { day: 0, microsecond: 2, nanosecond: 3 };
const DOUBLE_PRECISION = 2;

/** A message of no length. */
export const END_OF_STREAM = Buffer.from([0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0]);

type Offset = number;

const require = createRequire(import.meta.url);

function newBuilder(): Builder {
  // Loaded only here, so that other formats start without it.
  const flatbuffers: typeof import('flatbuffers') = require('flatbuffers');
  const builder = new flatbuffers.Builder();
  builder.forceDefaults(true);
  return builder;
}

function message(builder: Builder, header: keyof typeof HEADERS, bodyBytes: number, table: Offset): Buffer {
  builder.startObject(4);
  builder.addFieldInt16(0, METADATA_V5, 0);
  builder.addFieldInt8(1, HEADERS[header], 0);
  builder.addFieldOffset(2, table, 0);
  builder.addFieldInt64(3, BigInt(bodyBytes), 0n);
  builder.finish(builder.endObject());

  return frame(builder.asUint8Array());
}

/** A deliberately truncated message. Readers fail on it before they look at `text`. */
export function cutMessage(text: string): Buffer {
  return frame(Buffer.from(`${text} `)).subarray(0, 8 + Buffer.byteLength(text));
}

/** A marker, the length, and the metadata padded to eight bytes. */
function frame(metadata: Uint8Array): Buffer {
  const framed = Buffer.alloc(8 + 8 * Math.ceil(metadata.length / 8));
  framed.writeInt32LE(framed.length - 8, framed.writeInt32LE(-1));
  framed.set(metadata, 8);
  return framed;
}

function vectorOf(builder: Builder, offsets: Offset[]): Offset {
  builder.startVector(4, offsets.length, 4);
  for (const offset of offsets.toReversed()) builder.addOffset(offset);
  return builder.endVector();
}

export function* schemaMessage({ columns, conversions }: Conversions): Steps<Buffer> {
  const builder = newBuilder();
  const types = yield* mapInSteps(conversions, (conversion) => buildType(builder, conversion));
  const noChildren = vectorOf(builder, []);
  const fields = yield* mapInSteps(columns, ({ name, conversion }) => {
    const [type = 0, table = 0] = types[conversion] ?? [];
    const nameOffset = builder.createString(name);
    builder.startObject(6);
    builder.addFieldOffset(0, nameOffset, 0);
    builder.addFieldInt8(1, 1, 0);
    builder.addFieldInt8(2, type, 0);
    builder.addFieldOffset(3, table, 0);
    builder.addFieldOffset(5, noChildren, 0);
    return builder.endObject();
  });
  const vector = vectorOf(builder, fields);
  builder.startObject(2);
  builder.addFieldOffset(1, vector, 0);
  return message(builder, 'schema', 0, builder.endObject());
}

function buildType(builder: Builder, conversion: Conversion): [type: number, table: Offset] {
  const unit = nanosPerUnit(conversion) === 1 ? UNITS.nanosecond : UNITS.microsecond;
  const zone = conversion.type === 'datetime' && givesInstants(conversion) ? builder.createString('UTC') : 0;
  builder.startObject(2);
  switch (conversion.type) {
    case 'string':
      return [TYPES.utf8, builder.endObject()];
    case 'boolean':
      return [TYPES.bool, builder.endObject()];
    case 'integer':
    case 'year':
      builder.addFieldInt32(0, 64, 0);
      builder.addFieldInt8(1, 1, 0);
      return [TYPES.int, builder.endObject()];
    case 'number':
      builder.addFieldInt16(0, DOUBLE_PRECISION, 0);
      return [TYPES.float, builder.endObject()];
    case 'date':
      builder.addFieldInt16(0, UNITS.day, 0);
      return [TYPES.date, builder.endObject()];
    case 'time':
      builder.addFieldInt16(0, unit, 0);
      builder.addFieldInt32(1, 64, 0);
      return [TYPES.time, builder.endObject()];
    case 'datetime':
      builder.addFieldInt16(0, unit, 0);
      if (zone) builder.addFieldOffset(1, zone, 0);
      return [TYPES.timestamp, builder.endObject()];
  }
}

/** `nodes` is each column's length and null count, and `buffers` each buffer's offset and length, all in a row. */
export function batchMessage(rows: number, nodes: number[], buffers: number[], bodyBytes: number): Buffer {
  const builder = newBuilder();
  const [nodesVector = 0, buffersVector = 0] = [nodes, buffers].map((pairs) => {
    builder.startVector(16, pairs.length / 2, 8);
    for (const number of pairs.toReversed()) {
      // The halves of an int64 below 2^31, without a BigInt for each.
      builder.writeInt32(0);
      builder.writeInt32(number);
    }
    return builder.endVector();
  });
  builder.startObject(3);
  builder.addFieldInt64(0, BigInt(rows), 0n);
  builder.addFieldOffset(1, nodesVector, 0);
  builder.addFieldOffset(2, buffersVector, 0);
  return message(builder, 'recordBatch', bodyBytes, builder.endObject());
}
