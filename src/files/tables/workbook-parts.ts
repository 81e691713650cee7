// The workbook library trusts a zip's headers, and makes a cell of every place that a hyperlink or a comment covers. So it
// is given a plain zip of only the parts that hold cells, which have been measured and checked here.

import { zipSync } from 'fflate';
import type { FilePart } from '../containers/archives.ts';
import { Allowance } from '../containers/archives.ts';
import { entriesOf } from '../containers/zip.ts';
import { hasRoom, LIMITS, mostUnpacked, NO_ROOM } from '../limits.ts';
import { UnreadableError } from '../unreadable.ts';

const OF_CELLS = /^(\[Content_Types\]\.xml|_rels\/\.rels|xl\/(_rels\/[^/]+\.rels|((work|chart)sheets\/)?[^/]+\.xml))$/i;
/** The library's objects take up to so many times the room of their XML. */
const HEAP_A_BYTE = 16;

/** Spoils the name of each element that the library would expand, and leaves the rest as it is. */
function disarm(xml: Buffer): void {
  for (const name of ['hyperlink ', 'hyperlink\t', 'hyperlink\n', 'hyperlink\r'])
    for (let at = xml.indexOf(name); at > 0; at = xml.indexOf(name, at + 1))
      if (/<(\w+:)?$/.test(xml.toString('latin1', Math.max(0, at - 64), at))) xml.write('x', at);
}

export async function plainWorkbook({ name, file, packedBytes }: FilePart): Promise<Uint8Array> {
  const allowance = new Allowance(name, Math.min(LIMITS.workbookBytes, mostUnpacked(packedBytes)));
  const parts: Record<string, Buffer> = {};
  let bytes = 0;
  for (const { path, content } of await entriesOf(name, file)) {
    if (!OF_CELLS.test(path) || /calcChain/i.test(path)) continue;
    const chunks: Uint8Array[] = [];
    for await (const chunk of allowance.count(content())) {
      bytes += chunk.length;
      if (chunks.push(chunk) % 64 === 0 && !hasRoom(HEAP_A_BYTE * bytes)) throw new UnreadableError(name, NO_ROOM);
    }
    parts[path] = Buffer.concat(chunks);
    if (/worksheets/i.test(path)) disarm(parts[path]);
  }
  const book = Object.entries(parts).find(([path]) => /^xl\/workbook[^/]*\.xml$/i.test(path))?.[1];
  if ((book?.toString().match(/<(\w+:)?sheet\s/g)?.length ?? 0) > Object.keys(parts).length)
    throw new UnreadableError(name, 'the workbook names more sheets than it holds');
  return zipSync(parts, { level: 0 });
}
