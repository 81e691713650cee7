// The reader's loops over bytes, in AssemblyScript. `npm run build` compiles them to WebAssembly with vector instructions,
// and `src/files/tokenizer/kernel.ts` loads that.
export { afterLineEnd, endOfCells, lineEnds, reached, tokenizeRecord, tokenizeRows } from './delimited';
export { parseIds } from './ids';
export { CODES, ID_BYTES, ID_OFFSETS, LINES, MOST_BYTES, MOST_ROWS, NUMBERS, OFFSETS, SPANS } from './memory';
export { dropSeconds, forgetNames, parseNames } from './names';
export { parseNumbers } from './numbers';
