import { readFileSync } from 'node:fs';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { revisionOver } from '../../src/rules/rulebook/editions.ts';

const unpacked = (name) => brotliDecompressSync(readFileSync(`test/release/revision-1/${name}.br`));

/** The logs lie end to end in one file, where what they share packs away. */
export function firstReleaseLogs() {
  const logs = unpacked('logs');
  let end = 0;
  return JSON.parse(String(unpacked('cases.json'))).map((kept) => {
    end += kept.bytes;
    return { ...kept, log: logs.subarray(end - kept.bytes, end) };
  });
}

const [first] = String(gunzipSync(readFileSync('test/release/format-1/events.jsonl.gz'))).split('\n');

/** As a log's first submission, this makes it one of revision 1. */
export const FIRST_EDITION = { type: 'RulebookEdition', ...JSON.parse(first).data };

/** The upgrades to each later revision. */
export const THIRD_EDITION = revisionOver(FIRST_EDITION);
export const SECOND_EDITION = {
  ...JSON.parse(String(gunzipSync(readFileSync('test/release/format-2-revision-2/edition.json.gz')))),
  type: 'RulebookRevision',
};

/** As a log's first submission, this makes it one of revision 2. */
export const SECOND_EDITION_FIRST = { ...SECOND_EDITION, type: 'RulebookEdition' };
