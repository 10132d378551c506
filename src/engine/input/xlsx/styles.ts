import { inSlices, mapInSteps } from '../../../base/time-slices.js';
import type { ZipArchive, ZipEntry } from '../zip/archive.js';
import { builtInStyles, GENERAL, styleOfFormat } from './number-formats.js';
import type { CellStyle } from './sheet-text.js';
import { readXml } from './xml.js';

/** The styles, by the index that a cell has in its `s` attribute. */
export async function readStyles(archive: ZipArchive, entry: ZipEntry): Promise<CellStyle[]> {
  const byFormatId = builtInStyles();
  const formatIds: number[] = [];
  await readXml(archive, entry, (path, { numFmtId = '0', formatCode }) => {
    if (path === 'styleSheet/cellXfs/xf') formatIds.push(Number(numFmtId));
    else if (path === 'styleSheet/numFmts/numFmt' && formatCode) {
      byFormatId.set(Number(numFmtId), styleOfFormat(formatCode));
    }
  });
  return inSlices(mapInSteps(formatIds, (id) => byFormatId.get(id) ?? GENERAL));
}
