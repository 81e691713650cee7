import { type Command, Option } from 'commander';
import { type Holder, ROLES, Tokens, tokensPathFor } from '../../server/tokens.ts';
import { type CommonOptions, command, formatOption, printResult, type Section, table } from '../command.ts';
import { print, warn } from '../terminal.ts';

interface Options extends CommonOptions, Omit<Holder, 'name'> {
  readonly tokens?: string;
}

const tokensOf = ({ log, tokens }: Options): Tokens => new Tokens(tokens ?? tokensPathFor(log));

async function create(name: string, options: Options): Promise<void> {
  const tokens = tokensOf(options);
  await print([tokens.create({ name, role: options.role, member: options.member })]);
  warn(`Keep this token: ${tokens.path} holds only its hash.`);
}

async function list(options: Options): Promise<void> {
  const holders = tokensOf(options).list();
  const section: Section = { columns: { name: 'text', role: 'text', member: 'text' }, rows: holders };
  await printResult(options.format, { json: holders, csv: section, words: () => table(section) });
}

export function addToken(program: Command): void {
  const example = 'token create ada --role analyst';
  const parent = program.command('token').description("Make, list and revoke the server's bearer tokens.");
  parent.addHelpText('after', `\nExamples:\n  novate ${example}`);
  const each = (usage: string, description: string, examples: string[]): Command =>
    command(parent, usage, description, examples).option(
      '--tokens <file>',
      'the file of tokens (default: <log>.tokens)',
    );

  each('create <name>', 'Make a token and print it, once.', [
    example,
    'token create firm-0101 --role member --member 0101',
  ])
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).makeOptionMandatory())
    .option('--member <member>', 'for the role member: whose token it is')
    .action(create);
  each('list', 'List the tokens.', ['token list']).addOption(formatOption()).action(list);
  each('revoke <name>', 'Revoke a token. A running server heeds it at once.', ['token revoke ada']).action(
    (name: string, options: Options) => {
      tokensOf(options).revoke(name);
      warn(`Revoked ${name}.`);
    },
  );
}
