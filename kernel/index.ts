// The reader's loops over bytes, in AssemblyScript. `npm run build` compiles them to WebAssembly with vector instructions,
// and `src/files/cutting/kernel.ts` loads that.
export { afterLineEnd, cutRecord, cutRows, endOfCells, lineEnds, reached } from './delimited';
export { takeIds } from './ids';
export { CODES, ID_BYTES, ID_OFFSETS, LINES, MOST_BYTES, MOST_ROWS, NUMBERS, OFFSETS, SPANS } from './memory';
export { dropSeconds, forgetNames, takeNames } from './names';
export { takeNumbers } from './numbers';
