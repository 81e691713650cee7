import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';

/** The logs that `npm run fixtures` stored at a release, each with its last day's export. */
export function releasedCases(folder) {
  const unpacked = (name) => brotliDecompressSync(readFileSync(`test/release/${folder}/${name}.br`));
  const files = unpacked('files');
  let end = 0;
  return JSON.parse(String(unpacked('cases.json'))).map((kept) => {
    const [log, day] = kept.bytes.map((bytes) => {
      end += bytes;
      return files.subarray(end - bytes, end);
    });
    return { ...kept, log, day };
  });
}
