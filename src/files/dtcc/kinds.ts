// NSCC's files are known by the shape of their first record, leniently, so that a damaged one still gets its own error.
import type { FilePart } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';

const SHAPES = [
  ['FIX trade capture reports', /8=FIX\.?4\.\d(\p{Cc}|\||\^A)9=/u],
  ["NSCC's trade file", /^\d[\d ].{15}[A-Z]{2}[0-9A-Z*@#]{9}.{4,6}[\d ]{15,18}\.\d{6}/],
  ["NSCC's Accounting Summary", /^HH.{40,50}\d\d-\d\d-\d{4}|^S1[0-9A-Z*@#]{9}\d{9}[+-]/],
  ["NSCC's activity", /^H.{44,52}\d\d-\d\d-\d{4}|^D[0-9A-Z*@#]{9}000\d{9}[+-]/],
  ["NSCC's exemptions and priorities", /^.{10}CNS-SEG-EDIT|^\w{4}[ASE]([0-9A-Z*@#]{9}000|9{12})[\d ]{8}\d[12689]/],
  ["NSCC's equity master", /^[0-9A-Z*@#]{9}[01][\w ][012 ][^,;|\t\n]{15}[012][ \d][\d ]/],
] as const;

export type NsccKind = (typeof SHAPES)[number][0];

export function nsccKindOf({ kind, file }: FilePart): NsccKind | undefined {
  if (kind !== 'text') return undefined;
  const start = file
    .read(startOfText(file), 4096)
    .toString()
    .replace(/^[\r\n]+/, '');
  // A table's first line has its delimiters early on.
  const mayBeTable = /^[^\r\n]{0,17}[,;\t{[]/.test(start);
  return SHAPES.find(
    ([, shape], index) => (index === 0 ? !/^\s*[{[]\s*["{]/.test(start) : !mayBeTable) && shape.test(start),
  )?.[0];
}
