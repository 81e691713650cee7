import type { Command } from 'commander';
import { type AttestOptions, createSigningKey, readKey } from '../../audit/attest.ts';
import { counted } from '../../explain/words.ts';
import { type CommonOptions, command, formatOption, interruption, printResult, withLog } from '../command.ts';
import { print, printable, warn } from '../terminal.ts';

async function attest({ log, format, ...files }: CommonOptions & AttestOptions): Promise<void> {
  const result = await withLog(log, 'existing', (novate) => novate.attest({ ...files, signal: interruption.signal }));
  const { signed, publicKey, markings } = result;
  await printResult(format, {
    json: result,
    csv: {
      columns: { date: 'text', position: 'integer', seal: 'text', time: 'text' },
      rows: signed.map(({ markings: _, ...row }) => row),
    },
    words: () =>
      [
        signed.length === 0
          ? `${files.attestations} already has every seal.`
          : `Signed ${counted(signed.length, 'seal')} into ${files.attestations}, through ${signed.at(-1)?.date}.`,
        `  The public key is ${publicKey}`,
      ].map(printable),
    markings,
  });
}

export function addAttest(program: Command): void {
  command(program, 'attest', "Sign each day's seal that is not signed yet. Keep the file away from the log.", [
    'attest --key house.key --attestations seals.txt',
  ])
    .requiredOption('--key <file>', 'the private key')
    .requiredOption('--attestations <file>', 'the file of signed seals to add to')
    .addOption(formatOption())
    .action(attest);
}

export function addKey(program: Command): void {
  const example = 'key create house.key --name clearing.example > house.pub';
  const parent = program.command('key').description('Make the key that signs seals, or print its public half.');
  parent.addHelpText('after', `\nExamples:\n  novate ${example}`);
  command(parent, 'create <file>', 'Write a new private key to a file, and print the public key.', [example])
    .requiredOption('--name <name>', 'who signs, such as a host name')
    .action(async (file: string, { name }: { name: string }) => {
      await print([createSigningKey(file, name)]);
      warn(`Keep ${file} secret, and give out the public key.`);
    });
  command(parent, 'public <file>', "Print a private key's public key.", ['key public house.key']).action(
    async (file: string) => void (await print([String(readKey(file).publicKey)])),
  );
}
