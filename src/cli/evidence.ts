// What `replay` and `verify` share: the flags that name evidence kept elsewhere, and the words for what it showed.
import { type Command, InvalidArgumentError } from 'commander';
import type { EvidenceChecked, KeptEvidence } from '../audit/evidence.ts';
import { printable } from './terminal.ts';

export function hashArgument(text: string): string {
  if (/^[0-9a-f]{64}$/i.test(text)) return text.toLowerCase();
  throw new InvalidArgumentError('A seal or digest is 64 hexadecimal digits.');
}

export const withEvidenceFlags = (parent: Command): Command =>
  parent
    .option('--attestations <file>', 'also hold the log to these signed seals')
    .option('--public-key <key>', 'the key that signed them, or a file that holds it')
    .option('--digest <hash>', "also hold a day's export to the digest that `export` printed", hashArgument);

export function* exportWords({ export: file, attested }: EvidenceChecked, { digest }: KeptEvidence): Generator<string> {
  if (!file) return;
  yield `  The export ends at its seal. Digest of the whole file ${file.digest}${digest ? ' matches the one you kept.' : ''}`;
  if (digest || attested?.signed.length) return;
  yield file.statesDigest
    ? '  The seal leaves out the earlier ids and any mark made after the close: hold the file to --digest or --attestations.'
    : '  This export is of the first release, and states no digest. Its seal leaves out the earlier ids and any mark made after the close.';
}

export const signedBy = (key: string): string => printable(`signed by ${key}`);
