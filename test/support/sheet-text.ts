// Runs the kernel's sheet scanner on XML in memory.

import { buffersOf } from '../../src/engine/input/source.js';
import { type CellStyle, openSheetText } from '../../src/engine/input/xlsx/sheet-text.js';
import { engineWith, sourceOf } from './engine.js';

export interface SheetXml {
  sheet: string;
  strings?: string;
  date1904?: boolean;
}

export const STYLES: CellStyle[] = [
  { kind: 'general' },
  { kind: 'date' },
  { kind: 'time' },
  { kind: 'datetime' },
  { kind: 'duration' },
  { kind: 'zeros', digits: 5 },
];

export const worksheet = (rows: string) => `<worksheet><sheetData>${rows}</sheetData></worksheet>`;

export function openSheet({ sheet, strings, date1904 = false }: SheetXml, chunkBytes = 65_536) {
  return openSheetText(engineWith({ workers: 1, chunkBytes }), {
    name: 'Data',
    sheet: async () => sourceOf(Buffer.from(sheet)),
    sharedStrings: strings === undefined ? undefined : sourceOf(Buffer.from(strings)),
    styles: STYLES,
    date1904,
  });
}

export async function sheetText(xml: SheetXml, chunkBytes?: number) {
  const { source } = await openSheet(xml, chunkBytes);
  const parts: Buffer[] = [];
  try {
    for await (const part of buffersOf(source, 65_536)) parts.push(part);
  } finally {
    await source.close();
  }
  return Buffer.concat(parts).toString();
}
